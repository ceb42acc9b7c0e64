"""Jinja, with the user's templates laid over the built-in ones."""

import os
import re
import traceback
from contextlib import suppress
from functools import lru_cache, partial
from importlib.resources import files
from pathlib import Path

import jinja2
from jinja2 import (
    BaseLoader,
    BytecodeCache,
    ChoiceLoader,
    Environment,
    FileSystemBytecodeCache,
    FileSystemLoader,
    PackageLoader,
    PrefixLoader,
    StrictUndefined,
    select_autoescape,
)

from coshare.assessment.figures.precision import (
    change_decimals,
    decimals,
    grade_margin,
    grade_range,
    grades_lead,
)
from coshare.assessment.figures.values import exceeds, is_certain, is_exact
from coshare.assessment.grades.chances import is_guess
from coshare.errors import CoshareError, InputError
from coshare.messages import Message, worded
from coshare.reports.axis import Axis
from coshare.reports.folder import page_name
from coshare.reports.language import Language, currency_sign
from coshare.reports.options import ReportOptions


class Renderer:
    """Renders templates in one language, preferring the user's own to the built-in ones.

    A built-in template is also known as `coshare/NAME`, so that its override can extend it.
    """

    def __init__(self, options: ReportOptions) -> None:
        self._own = options.templates and options.templates.expanduser().resolve()
        if self._own and not self._own.is_dir():
            raise InputError.coded("report.no_templates", path=options.templates)
        built_in = PackageLoader("coshare.templates", "")
        loaders: list[BaseLoader] = [PrefixLoader({"coshare": built_in}), built_in]
        if self._own:
            loaders.insert(0, FileSystemLoader(self._own, encoding="utf-8-sig"))
        self.language = language = Language(options.lang, self._own)
        self._jinja = Environment(
            loader=ChoiceLoader(loaders),
            autoescape=select_autoescape(disabled_extensions=["txt"], default=True),
            undefined=StrictUndefined,
            extensions=["jinja2.ext.do"],
            trim_blocks=True,
            lstrip_blocks=True,
            auto_reload=False,
            bytecode_cache=None if self._own else _bytecode_cache(options.lang),
        )
        self._jinja.globals.update(
            t=language.text,
            lang=language.code,
            Axis=Axis,
            institution=options.institution,
            explained=lambda kind, key: None,
        )
        remembered = lru_cache(maxsize=4096)  # a long table repeats a few figures
        self._jinja.tests.update(
            exact=is_exact,
            certain=is_certain,
            led_by_grades=grades_lead,
            above=exceeds,
            guess=is_guess,
        )
        self._jinja.filters.update(
            number=remembered(language.number),
            plain=remembered(language.plain),
            money=language.money,
            currency_sign=currency_sign,
            share=language.share,
            value=language.value,
            about=language.about,
            guess=language.guess,
            grade_range=language.grade_range,
            change=language.change,
            change_decimals=change_decimals,
            chance=language.chance,
            decimals=remembered(decimals),
            grade_margin=grade_margin,
            grade_ends=grade_range,
            interval=remembered(language.interval),
            date=language.date,
            page_name=remembered(page_name),
            worded=partial(worded, language=language.code),
            css_string=_css_string,
        )

    def render(self, template: str, **context: object) -> str:
        """Fill a template. A fault in one of the user's own is an `InputError` with its line."""
        try:
            return self._jinja.get_template(template).render(context)
        except CoshareError:
            raise
        except Exception as error:
            if self._own is None:
                raise
            # A template is a program, and the user's may fail in any way.
            place = _place(error, self._own) or template
            raise InputError.coded(
                "report.bad_template", place=place, reason=error, folder=self._own
            ) from error


def _bytecode_cache(lang: str) -> BytecodeCache | None:
    """A cache of the compiled built-in templates, since compiling takes a third of a report's time.

    It is kept beside their sources. None if that folder cannot be written.
    """
    folder = Path(str(files("coshare.templates")), "__pycache__")
    with suppress(OSError):
        folder.mkdir(exist_ok=True)
    if not os.access(folder, os.W_OK):
        return None
    return FileSystemBytecodeCache(str(folder), f"%s.{lang}.jinja-{jinja2.__version__}")


def _css_string(text: str) -> str:
    """The inside of a quoted CSS string, with nothing left that HTML or CSS would act on."""
    return re.sub(r"[^\w ·:-]", lambda found: f"\\{ord(found[0]):06x} ", text)


def _place(error: Exception, folder: Path) -> str | None:
    """The file and line of the user's templates that ran last. Jinja puts them in tracebacks."""
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if Path(frame.filename).is_relative_to(folder):
            return Message(
                "report.template_line", name=Path(frame.filename).name, line=frame.lineno
            )
    return None
