"""How a job is carried out to the end: on threads or a cluster, and again after a stop."""
