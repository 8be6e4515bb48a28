"""Where a cell's time goes on the driver, from samples of its thread's stack."""
