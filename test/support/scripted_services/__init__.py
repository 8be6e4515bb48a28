"""Scripts of the services that speak Livy's protocol. Each names the sources that it follows."""
