"""One compartment through time, and the hazard that follows from it. The time-course models and the fits share this."""
