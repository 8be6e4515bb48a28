"""Sets the gateway up from Jupyter's configuration, and serves its routes below `sparkwatch/`."""

from __future__ import annotations

from pathlib import Path

from jupyter_server.serverapp import ServerApp
from jupyter_server.utils import url_path_join

from .. import site_settings
from ..endpoints.configured import Sparkwatch, hand_over
from ..gateway.endpoint_directory import EndpointDirectory
from ..gateway.routes import ROUTES
from ..gateway.services import Services
from ..runtime_folder import remove_orphans
from ..stores.addresses import read_address
from ..stores.faults import StoreFault
from .handlers import handler_for
from .kernels import ServerKernels


def install(app: ServerApp) -> None:
    configured = Sparkwatch(config=app.config)
    hand_over(configured.endpoints, app.runtime_dir)
    site_settings.export(configured.ca_file, configured.ui_link, app.base_url)
    for file in site_settings.named_ca_files():
        if not Path(file).is_file():
            app.log.warning("Sparkwatch: the file of authorities %s does not exist.", file)
    services = Services(
        ServerKernels(app),
        EndpointDirectory(configured.endpoints),
        log_folders=configured.log_folders,
    )
    for folder in configured.log_folders:
        try:
            read_address(folder)
        except StoreFault as fault:
            app.log.warning("Sparkwatch: one of log_folders is left out. %s", fault)
    for problem in services.endpoints.read().problems:
        app.log.warning("Sparkwatch: %s", problem)
    settings = app.web_app.settings
    root = url_path_join(settings["base_url"], "sparkwatch")
    app.web_app.add_handlers(
        ".*$",
        [
            (f"{root}/({route.pattern})", handler_for(route), {"services": services})
            for route in ROUTES
        ],
    )
    borrow = Path(__file__).parents[1] / "borrow.py"
    settings.setdefault("page_config_data", {})["sparkwatchBorrowPath"] = str(borrow)
    remove_orphans(app.runtime_dir)
