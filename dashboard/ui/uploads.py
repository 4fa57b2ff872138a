"""A traffic file on the page: read it, ask what is unclear, and take corrections."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import streamlit as st

from dashboard.ui.controls import bound, file_input
from dashboard.ui.text import plain
from scenarios.errors import AmbiguousInputError, InputError
from scenarios.tables.limits import MAX_FILE_BYTES

Content = TypeVar("Content")


@dataclass
class Upload(Generic[Content]):
    name: str
    data: bytes
    reader: Callable[[bytes, dict[str, str]], Content]
    answers: dict[str, str] = field(default_factory=dict)
    questions: dict[str, AmbiguousInputError] = field(default_factory=dict)
    content: Content | None = None
    refusal: str = ""

    def read(self) -> None:
        self.content, self.refusal = None, ""
        try:
            with st.spinner("Reading the file…"):
                self.content = self.reader(self.data, self.answers)
        except AmbiguousInputError as question:
            self.questions[question.option] = question
            self.answers.pop(question.option, None)
        except InputError as error:
            self.refusal = str(error)

    def show_questions(self, then: Callable[[], None]) -> None:
        """Answered ones stay, so that an answer can be changed."""
        for option, question in self.questions.items():
            self.picker(option, plain(str(question)), question.choices, then, "Choose one")
        if self.refusal:
            st.error(plain(self.refusal), icon=":material/error:")

    def picker(
        self,
        option: str,
        label: str,
        choices: Mapping[str, str],
        then: Callable[[], None],
        unset: str = "As detected",
    ) -> None:
        def answer(value: str | None) -> None:
            self.answers.pop(option, None)
            self.answers |= {} if value is None else {option: value}
            self.read()
            then()

        st.selectbox(
            label,
            list(choices),
            index=None,
            format_func=choices.__getitem__,
            placeholder=unset,
            **bound(
                f"upload.{id(self)}.{option}", self.answers.get(option), answer, clearable=True
            ),
        )

    def corrections(
        self, pickers: Mapping[str, tuple[str, Mapping[str, str]]], then: Callable[[], None]
    ) -> None:
        """A picker for each option that has a choice, unless it was already asked about."""
        with st.container(horizontal=True):
            for option, (label, choices) in pickers.items():
                if option not in self.questions and (len(choices) > 1 or option in self.answers):
                    kept = (
                        {self.answers[option]: self.answers[option]}
                        if option in self.answers
                        else {}
                    )
                    self.picker(option, label, {**kept, **choices}, then)


def traffic_file_uploader(
    label: str, key: str, on_file: Callable[[str, bytes], object], about: str | None = None
) -> None:
    types, most_mb = ["csv", "tsv", "txt", "xlsx"], MAX_FILE_BYTES // 2**20
    file_input(label, key, on_file, type=types, help=about, max_upload_size=most_mb)


def bullet_list(sentences: list[str]) -> None:
    st.markdown("\n".join(f"- {plain(sentence)}" for sentence in sentences))
