"""The main area of a page. It notes what it shows, so that the view can be saved as a file."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

import streamlit as st
from markupsafe import Markup

from dashboard.exports.offline import Block
from dashboard.figures.style import Figures
from dashboard.ui import state
from dashboard.ui.plots import plot
from dashboard.ui.text import for_the_page, plain
from scenarios.errors import InputError
from scenarios.schema.display import Display
from scenarios.schema.scenario import Scenario
from scenarios.schema.workspace import View, Workspace


class Download(NamedTuple):
    label: str
    suffix: str  # of the file name
    make: Callable[[], bytes | str]


@dataclass
class PageLayout:
    workspace: Workspace
    link: str
    blocks: list[Block] = field(default_factory=list)
    downloads: list[Download] = field(default_factory=list)

    @property
    def scenario(self) -> Scenario:
        return self.workspace.scenario

    @property
    def view(self) -> View:
        return self.workspace.view

    @property
    def display(self) -> Display:
        return Display.of(self.view)

    def answer(self, sentence: str) -> None:
        (st.header if len(sentence) < 170 else st.subheader)(plain(sentence), anchor=False)
        self._note("h2", sentence)

    def heading(self, text: str, about: str | None = None) -> None:
        st.subheader(plain(text), anchor=False)
        self._note("h3", text)
        if about:
            self.aside(about)

    def text(self, text: str) -> None:
        st.markdown(plain(text))
        self._note("p", text)

    def aside(self, text: str) -> None:
        st.caption(plain(text))
        self._note("p", text)

    def warn(self, sentences: Iterable[str]) -> None:
        sentences = list(sentences)
        if sentences:
            texts = [for_the_page(sentence, self.display) for sentence in sentences]
            st.warning("  \n".join(texts), icon=":material/info:")
        for sentence in sentences:
            self._note("p", sentence)

    def markup(self, piece: Markup) -> None:
        st.html(str(piece))
        self.blocks.append(piece)

    def figures(self, figures: Figures) -> None:
        """Side by side, and one under the other on a phone."""
        plot(figures, f"figures.{sum(not isinstance(block, Markup) for block in self.blocks)}")
        self.blocks.append(figures)

    def keep_place(self) -> AbstractContextManager[None]:
        """For what stands here, but is worked out later."""
        place, number = st.container(), len(self.blocks)

        @contextmanager
        def filling() -> Iterator[None]:
            below = self.blocks[number:]
            del self.blocks[number:]
            with place:
                yield
            self.blocks += below

        return filling()

    def _note(self, tag: str, text: str) -> None:
        self.blocks.append(Markup("<{0}>{1}</{0}>").format(tag, text))


def complain(error: InputError) -> None:
    st.error(for_the_page(str(error), state.current().display), icon=":material/error:")
