"""What a survey is: its axes, stations, geometry and units."""
