"""SP3: where UAVs fly."""
