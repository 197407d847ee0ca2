"""A result as a notebook shows it: the finding and the yamazumi."""

from lineshare.reports import summary
from lineshare.reports.html import template
from lineshare.reports.study import Study
from lineshare.reports.yamazumi import Yamazumi


def notebook_html(study: Study) -> str:
    """A fragment of HTML whose styles reach nothing around it. Of a very long line it draws the start."""
    return template("notebook.html").render(headline=summary.headline(study), yamazumi=Yamazumi(study))
