"""Read, write and simulate flights."""

from dems_ros.flights.bags import write_bag
from dems_ros.flights.flight import Flight
from dems_ros.flights.reading import load_flight, load_flights, read_samples
from dems_ros.flights.simulation import simulate_flight

__all__ = ["Flight", "load_flight", "load_flights", "read_samples", "simulate_flight", "write_bag"]
