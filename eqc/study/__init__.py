"""From a study file to checked scenarios that are ready to sample."""
