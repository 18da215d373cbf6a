"""Planning jobs, running them where a fault cannot spread, and storing each episode."""
