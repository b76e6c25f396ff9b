<?xml version="1.0" encoding="UTF-8"?>
<!-- A PlotJuggler layout for the whole state of the node dems. -->
<root>
 <tabbed_widget name="Main Window" parent="main_window">
  <Tab tab_name="State" containers="1">
   <Container>
    <DockSplitter orientation="-" count="4" sizes="0.25;0.25;0.25;0.25">
     <DockArea name="Position (m)">
      <plot mode="TimeSeries" style="Lines">
       <curve name="/dems/odom/pose/pose/position/x" color="#d62728"/>
       <curve name="/dems/odom/pose/pose/position/y" color="#2ca02c"/>
       <curve name="/dems/odom/pose/pose/position/z" color="#1f77b4"/>
      </plot>
     </DockArea>
     <DockArea name="Velocity in the body's frame (m/s)">
      <plot mode="TimeSeries" style="Lines">
       <curve name="/dems/odom/twist/twist/linear/x" color="#d62728"/>
       <curve name="/dems/odom/twist/twist/linear/y" color="#2ca02c"/>
       <curve name="/dems/odom/twist/twist/linear/z" color="#1f77b4"/>
      </plot>
     </DockArea>
     <DockArea name="Body rates (rad/s)">
      <plot mode="TimeSeries" style="Lines">
       <curve name="/dems/odom/twist/twist/angular/x" color="#d62728"/>
       <curve name="/dems/odom/twist/twist/angular/y" color="#2ca02c"/>
       <curve name="/dems/odom/twist/twist/angular/z" color="#1f77b4"/>
      </plot>
     </DockArea>
     <DockArea name="Wind (m/s^2)">
      <plot mode="TimeSeries" style="Lines">
       <curve name="/dems/wind/accel/linear/x" color="#d62728"/>
       <curve name="/dems/wind/accel/linear/y" color="#2ca02c"/>
       <curve name="/dems/wind/accel/linear/z" color="#1f77b4"/>
      </plot>
     </DockArea>
    </DockSplitter>
   </Container>
  </Tab>
  <currentTabIndex index="0"/>
 </tabbed_widget>
 <use_relative_time_offset enabled="1"/>
 <streaming_buffer_size value="20"/>
 <Plugins>
  <plugin ID="ROS2 Topic Subscriber">
   <use_header_stamp value="false"/>
   <max_array_size value="100"/>
   <selected_topics value="/dems/odom;/dems/wind"/>
  </plugin>
 </Plugins>
 <previouslyLoaded_Streamer name="ROS2 Topic Subscriber"/>
</root>
