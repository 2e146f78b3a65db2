"""What builds gridprop. None of it is installed."""
