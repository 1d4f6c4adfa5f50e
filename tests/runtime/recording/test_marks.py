"""What annotations mean, and arithmetic on spans of time."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from interictal import InterictalError
from interictal.recording.marks.annotations import annotate
from interictal.recording.marks.periods import marked_spans
from interictal.recording.spans import union, without

pytestmark = pytest.mark.quick

KINDS = {
    "eyes closed": "Eyes Closed|EC|yeux fermés|Augen zu|eyes_closed|EyesClosed|eyesclosed"
    "|EYES CLOSE|Comment/EC|restEC|ojos cerrados|close eyes|Augen geschlossen|EC start|E/C"
    "|eyes clsd|Eyes closed, no alpha|Eyes closed, good posterior rhythm|Cierre ocular"
    "|Chiusura occhi|ogen dicht|olhos fechados|Ferme les yeux|Глаза закрыты|閉眼|闭眼",
    "eyes open": "Eyes Open|EO|yeux ouverts|Augen auf|Augen geöffnet|open eyes|E/O|Abre ojos"
    "|occhi aperti|Abrir olhos|ogen open|Открывание глаз|開眼|睁眼",
    "photic": "Photic 10 Hz|PHOTO 3Hz|IPS|Fotostimulation|photic stimulation, eyes closed|IPS10"
    "|Photic10Hz|PS 10Hz|12 Hz|Stimolazione luminosa|Fotoestimulação|SLI|Lichtflitsprikkeling"
    "|Flickerlicht|Фотостимуляция|光刺激|闪光刺激",
    "hyperventilation": "HV|HVT START|Hyperventilation 1:00|HPN|HV3min|H.V.|Overbreathing"
    "|Hiperpneia|Iperventilazione|hiperventilación|Гипервентиляция|過呼吸|过度换气",
    "seizure": "sz|Seizure onset|sz_foc_ia|crise|Anfall|crisi|aanval|Приступ|発作|发作",
    "sleep": "asleep|Sleep stage 2|N2|drowsy|Schlaf|sommeil|sueño|сон|入眠|睡眠",
    "bad": "BAD_muscle|bad|Artifact|BAD_ACQ_SKIP|Calibration|Bio-Cal|Marker/Impedance|IMP CHECK ON"
    "|Artefatto|Eichung|Калибровка|校正|阻抗",
    None: "ECG|T0|interictal spike|no seizure|eyes not closed|recording|EEG|badge|EC50 dose"
    "|Last seizure 2 weeks ago|Seizure detection on|HV omitted|HV contraindicated|Photo taken"
    "|Photic deferred|Bad headache|HV good effort|sleep deprived|keine HV|calcium|posterior",
}


def marks(*triples):
    return [annotate(*triple) for triple in triples]


@pytest.mark.parametrize("kind", KINDS)
def test_what_annotations_mean(kind):
    texts = KINDS[kind].split("|")
    assert {text: annotate(0, 0, text).kind for text in texts} == dict.fromkeys(texts, kind)
    assert not any(annotate(0, 0, text).ends for text in texts)


@pytest.mark.parametrize(
    ("triples", "excluded"),
    [
        ([(100, 180, "Hyperventilation")], [(100, 340)]),
        ([(100, 0, "HV"), (103, 0, "Eyes closed"), (250, 0, "HV off")], [(100, 310)]),
        ([(160, 0, "HV 1 Min"), (220, 0, "HV 2 Min"), (280, 0, "Post HV 30 Sec")], [(100, 310)]),
        ([(100, 0, "HV"), (280, 0, "HV end"), (400, 0, "Post HV 2 min")], [(100, 400)]),
        ([(10, 0, "HV start"), (70, 0, "HV end"), (72, 0, "HV good effort")], [(10, 130)]),
        ([(100, 0, "3 Hz"), (110, 0, "Off"), (120, 0, "6 Hz"), (130, 0, "Off")], [(100, 145)]),
        ([(100, 0, "PHOTO 3Hz"), (102, 0, "Eyes Closed"), (120, 0, "PHOTO 6Hz")], [(100, 155)]),
        ([(100, 0, "IMP CHECK ON"), (160, 0, "IMP CHECK OFF")], [(100, 160)]),
        ([(0, 0, "REC START IA CAL"), (20, 0, "PAT IA EEG")], [(0, 20)]),
        ([(50, 0, "asleep"), (400, 0, "awake")], [(50, 400)]),
        ([(50, 0, "Last seizure 2 weeks ago"), (60, 0, "HV omitted"), (70, 0, "Off")], []),
    ],
)
def test_the_time_that_marks_leave_out(triples, excluded):
    assert marked_spans(marks(*triples)).excluded == excluded


def test_a_site_adds_its_own_words(tmp_path, monkeypatch):
    assert annotate(0, 0, "Silmät kiinni").kind is None
    table = tmp_path / "site.csv"
    table.write_text("meaning,phrases\neyes closed,silmät kiinni\nignored,hv lead\n", "utf-8")
    monkeypatch.setenv("INTERICTAL_VOCABULARY", str(table))
    assert annotate(0, 0, "SILMAT KIINNI").kind == "eyes closed"
    assert annotate(0, 0, "HV lead").kind is None
    assert annotate(0, 0, "HV").kind == "hyperventilation"


def test_a_site_table_with_an_unknown_meaning_names_its_line(tmp_path, monkeypatch):
    (tmp_path / "site.tsv").write_text("meaning\tphrases\neyes shut\tkiinni\n")
    monkeypatch.setenv("INTERICTAL_VOCABULARY", str(tmp_path / "site.tsv"))
    with pytest.raises(InterictalError, match="line 2 has the meaning 'eyes shut'"):
        annotate(0, 0, "EC")


WORDS = st.sampled_from([text for texts in KINDS.values() for text in texts.split("|")] + ["end"])


@given(st.lists(st.tuples(st.integers(0, 900), st.sampled_from([0, 0, 5, 90]), st.lists(WORDS))))
def test_any_marks_give_ordered_spans_and_never_both_eye_states(triples):
    texts = [(onset, length, " ".join(words[:2])) for onset, length, words in sorted(triples)]
    marked = marked_spans(marks(*texts))
    assert marked.excluded == union(marked.excluded)
    assert without(marked.closed, marked.open) == marked.closed


SPANS = st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30)))


@given(SPANS, SPANS)
def test_span_arithmetic_equals_set_arithmetic(spans, holes):
    def seconds(some):
        return [t for start, stop in some for t in range(start, stop)]

    assert seconds(without(union(spans), union(holes))) == sorted(
        {*seconds(spans)} - {*seconds(holes)}
    )
