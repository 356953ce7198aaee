"""Each session installs what it needs, runs one command, and passes its arguments on."""

import shutil
from pathlib import Path

import nox

OLDEST_PYTHON, NEWEST_PYTHON = "3.11", "3.15"

nox.options.sessions = ["lint", "types", "tests", "regress", "verify"]
nox.options.reuse_existing_virtualenvs = True


def call(session: nox.Session, *command: str) -> None:
    needs_dask = any(argument.startswith("--scheduler") for argument in session.posargs)
    session.install("-e", ".[cluster]" if needs_dask else ".")
    session.run("bmcbd-verify", *command, *session.posargs)


@nox.session
def verify(session: nox.Session) -> None:
    """Check every claim and write a report."""
    call(session, "run")


@nox.session
def scaling(session: nox.Session) -> None:
    """Fit the exponents of every probabilistic bound."""
    call(session, "run", "scaling", "--profile", "standard")


@nox.session
def experiments(session: nox.Session) -> None:
    """Repeat the experiments of Section VI. Add `-- --profile paper` for their full size."""
    call(session, "run", "experiments", "--profile", "standard")


@nox.session
def regress(session: nox.Session) -> None:
    """Compare the estimators with the stored baseline."""
    call(session, "regress")


@nox.session
def selfcheck(session: nox.Session) -> None:
    """Measure the power and the false alarms of the harness."""
    call(session, "selfcheck")


@nox.session
def bench(session: nox.Session) -> None:
    """Measure speed and memory."""
    session.install("hypothesis")  # which the search is timed beside
    call(session, "bench")


@nox.session
def reports(session: nox.Session) -> None:
    """Regenerate reports/ and the reference files. Run again, it resumes."""
    session.install("hypothesis")
    call(session, "bench", "--out", "reports")
    for command in (
        "selfcheck --out reports/verification --update-reference",  # first: each report shows it
        "run experiments --profile paper --out reports/experiments --update-reference",
        "run --profile standard --out reports/verification --update-reference",
    ):
        session.run("bmcbd-verify", *command.split())
    build = Path(session.create_tmp())
    options = ("-halt-on-error", "-interaction=batchmode", f"-output-directory={build}")
    session.run("pdflatex", *options, "reports/verification/note.tex", external=True)
    shutil.copy(build / "note.pdf", "reports/note.pdf")


def pytest(session: nox.Session) -> None:
    options = ("--numprocesses=logical", "--dist=loadfile", *session.posargs)
    session.run("pytest", *options, env={"OMP_NUM_THREADS": "1"})


@nox.session
def tests(session: nox.Session) -> None:
    """Run the tests."""
    session.install("-e", ".[test]")
    pytest(session)


@nox.session(python=OLDEST_PYTHON)
def lowest(session: nox.Session) -> None:
    """Run the tests with the lowest version of each package that pyproject.toml allows."""
    session.install("uv")
    session.run("uv", "pip", "install", "--resolution=lowest-direct", "-e", ".[test]")
    pytest(session)


@nox.session(python=NEWEST_PYTHON)
def newest(session: nox.Session) -> None:
    """Run the tests on the newest Python, which must be on the path."""
    session.install("-e", ".[test]")
    pytest(session)


@nox.session
def lint(session: nox.Session) -> None:
    """Check style and formatting."""
    session.install("ruff")
    session.run("ruff", "check", *session.posargs)
    session.run("ruff", "format", "--check", *session.posargs)


@nox.session
def types(session: nox.Session) -> None:
    """Check the types of the source."""
    session.install("-e", ".", "mypy", "nox", "pytest")
    session.run("mypy", *session.posargs)
