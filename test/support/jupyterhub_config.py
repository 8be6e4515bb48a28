"""A hub on loopback, whose one user is ada. other-front-ends.ts gives it its settings."""

import json
import os

settings = json.loads(os.environ["SPARKWATCH_TEST_HUB"])

c = get_config()  # noqa: F821
c.JupyterHub.hub_bind_url = f"http://127.0.0.1:{settings['hubPort']}"
c.ConfigurableHTTPProxy.api_url = f"http://127.0.0.1:{settings['proxyPort']}"
c.ConfigurableHTTPProxy.command = [settings["proxy"]]
c.JupyterHub.authenticator_class = "dummy"
c.Authenticator.allowed_users = {"ada"}
c.JupyterHub.services = [{"name": "tests", "api_token": os.environ["JUPYTER_TOKEN"]}]
c.JupyterHub.load_roles = [
    {"name": "tests", "services": ["tests"], "scopes": ["servers", "access:servers"]}
]
c.JupyterHub.spawner_class = "simple"
c.SimpleLocalProcessSpawner.home_dir_template = os.getcwd()
c.Spawner.cmd = [settings["server"]]
c.Spawner.args = ["--allow-root", "--LabApp.expose_app_in_browser=True", "--LabApp.news_url=None"]
c.Spawner.args += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
c.Spawner.env_keep = [name for name in os.environ if name != "JUPYTER_TOKEN"]
c.Spawner.http_timeout = c.Spawner.start_timeout = 180
