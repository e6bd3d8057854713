"""Serves the page for as long as `[web]` asks for it."""

import logging

from heliolog._daemon.job import Job

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    while (web := job.config.web).enabled:
        from heliolog._web.server import serving
        from heliolog._web.site import Site

        with serving(Site(job.path, lambda: job.config, job.state)) as url:
            job.state.page = url
            log.info("the page is at %s", url)
            try:
                while job.config.web.address == web.address:
                    if not job.wait():
                        return
            finally:
                job.state.page = None
