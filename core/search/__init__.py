"""What the searches of all jobs share: the incumbent, the solution pool, and the schedule."""
