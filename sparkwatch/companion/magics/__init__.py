"""`%%configure`, `%%spark` and `%sparkwatch`: the only part of the companion that may print."""
