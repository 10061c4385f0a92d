"""Regenerate the models that come from CoolProp and teqp, and the index of names.

    python tools/build_library.py

A file that holds models typed from a paper keeps them as they are: only its generated models are replaced.
"""

import json
import re
import sys
import tomllib
import unicodedata
from collections import Counter
from pathlib import Path

import CoolProp
import numpy as np
import teqp
from CoolProp import CoolProp as CP

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from eosctl.library.catalog import names_of, read_document  # noqa: E402
from eosctl.library.exchange.coolprop import read_coolprop, write_coolprop  # noqa: E402
from eosctl.library.model import Model  # noqa: E402
from eosctl.library.schema import changed, locate, needed_format  # noqa: E402
from eosctl.library.shipped import normalise  # noqa: E402
from eosctl.library.toml_writer import write_toml  # noqa: E402
from tools.build_transport import transport_table  # noqa: E402

EXTRAS, PUBLISHED, UNCERTAINTIES = (
    tomllib.loads((ROOT / "tools" / f"{name}.toml").read_text(encoding="utf-8"))
    for name in ("library", "published", "uncertainties")
)
BIBLIOGRAPHY = (Path(CoolProp.__file__).parent / "CoolPropBibTeXLibrary.bib").read_text(encoding="utf-8")
SOURCE = f"CoolProp {CoolProp.__version__}"


def plain(latex):
    for command, accent in (('"', "\u0308"), ("'", "\u0301")):
        latex = re.sub(rf"\\{command}\{{?(\w)", rf"\1{accent}", latex)
    latex = (
        re.sub(r"\\ss\b ?", "ß", latex).replace("\\rho", "ρ").replace("\\:", " ").replace("--", "-").replace("~", " ")
    )
    return unicodedata.normalize("NFC", " ".join(re.sub(r"[{}$\\_^]", "", latex).split()))


def reference(key):
    """The citation, the DOI and the model name for a BibTeX key."""
    body = re.search(rf"@\w+\{{{re.escape(key)},(.*?)(?=\n@|\Z)", BIBLIOGRAPHY, re.DOTALL)[1]
    fields = {
        name.lower(): plain(value) for name, value in re.findall(r"^\s*(\w+)\s*=\s*(.*?),?\s*$", body, re.MULTILINE)
    }
    fields |= EXTRAS["references"].get(key, {})
    authors = [" ".join(reversed(name.split(", "))) for name in fields["author"].split(" and ")]
    where = next((fields[k] for k in ("journal", "booktitle", "publisher", "school", "institution") if k in fields), "")
    where = " ".join(filter(None, [where, ", ".join(fields[k] for k in ("volume", "pages") if k in fields)]))
    names = " and ".join(filter(None, [", ".join(authors[:-1]), authors[-1]]))
    citation = ", ".join(filter(None, [names, fields["title"], where])) + f" ({fields['year']})"
    citation = re.sub(r"(?<=\d{6})-1(:\d+| - [\d-]+)", "", re.sub(r"\b([A-Z]\.)(?=[A-Z]\.)", r"\1 ", citation))
    for old, new in EXTRAS["wording"].items():
        citation = citation.replace(old, new)
    surname = re.match(r"[A-Za-z]+", key)[0].lower().removesuffix("jacobsen" if key.startswith("Lemmon") else " ")
    return citation, fields.get("doi"), surname + fields["year"][:4]


def hill(formula):
    """Carbon, hydrogen and then the rest by the alphabet; without carbon, all by the alphabet."""
    counts = Counter()
    for element, count in re.findall(r"([A-Z][a-z]?)(\d*)", formula.removesuffix(" (trans)")):
        counts[element] += int(count or 1)
    order = sorted(counts, key=lambda element: ("C" in counts and element not in ("C", "H"), element))
    return "".join(element + (str(counts[element]) if counts[element] > 1 else "") for element in order)


def amend(spec, extra):
    """Each correction records the value that it replaces."""
    if "melting" in extra:
        spec["melting"] = extra["melting"]
    for key, value in extra.get("set", {}).items():
        table, last = locate(spec, key)
        table[last] = value
    for key in extra.get("drop", ()):
        table, last = locate(spec, key)
        del table[last]
    for where, key, used, evidence in (row.values() for row in extra.get("corrections", ())):
        table, last = locate(spec, key)
        row = {"where": where, "key": key, "printed": table[last], "used": used, "evidence": evidence}
        spec.setdefault("corrections", []).append(row)
        table[last] = used


def check_table(model, data):
    """Six states around the dome, evaluated by CoolProp: from its own JSON, unless that has been corrected."""
    corrected = any(not row["key"].startswith(("melting", "anc")) for row in model.spec.get("corrections", ()))
    data = json.loads(write_coolprop(model, lambda note: None))[0] if corrected else json.loads(json.dumps(data))
    name = f"copy{abs(hash(model.label))}"
    data["INFO"] |= {"NAME": name, "CAS": name, "ALIASES": [], "REFPROP_NAME": "N/A"}
    data["EOS"][0].pop("SUPERANCILLARY", None)
    CP.add_fluids_as_JSON("HEOS", json.dumps([data]))
    state = CoolProp.AbstractState("HEOS", name)
    state.specify_phase(CoolProp.iphase_gas)
    (T_c, p_c, _), limits = model.fluid.critical, model.surface.limits
    cold, warm = (round(limits.T_min + share * (T_c - limits.T_min), 1) for share in (0.5, 0.92))
    hot = round(min(1.02 * T_c, limits.T_max - 0.1), 1)
    p_cold, p_warm = model.fluid.saturation(T=[cold, warm]).p
    p = np.minimum([2 * p_c, 0.7 * p_cold, 1.2 * p_c, 0.8 * p_warm, 1.1 * p_c, 2.5 * p_c], 0.8 * limits.p_max)
    lines = ["T [K], rho [mol/dm3], p [MPa], h [J/mol], s [J/(mol K)], cv [J/(mol K)], cp [J/(mol K)], w [m/s]"]
    states = model.fluid.state(T=[cold, cold, warm, warm, hot, hot], p=p)
    for T, rho in dict.fromkeys(zip(states.T, (float(f"{rho / 1e3:.4g}") for rho in states.rho), strict=True)):
        state.update(CoolProp.DmolarT_INPUTS, rho * 1e3, T)
        values = state.p() / 1e6, state.hmolar(), state.smolar(), state.cvmolar(), state.cpmolar(), state.speed_sound()
        lines.append(", ".join([f"{T:g}", f"{rho:g}", *(f"{value:#.8g}" for value in values)]))
    return {
        "source": f"{SOURCE}, given the corrections" if corrected else SOURCE,
        "kind": "computed",
        "table": "\n".join(lines) + "\n",
    }


def convert(data, equation=0, source=SOURCE):
    """A document with one of the JSON's equations."""
    eos, line = data["EOS"][equation], data["ANCILLARIES"].get("melting_line")
    document = read_coolprop(json.dumps(data), "all" if equation else None, print)
    spec = list(document["models"].values())[equation]
    keys = eos["BibTeX_EOS"].split(",")
    citation, doi, name = reference(keys[0])
    notes = [f"See also {reference(key)[0]}." for key in keys[1:]]
    if eos["BibTeX_CP0"] and eos["BibTeX_CP0"] not in keys:
        notes.append(f"cp0 is from {reference(eos['BibTeX_CP0'])[0]}.")
    extra = EXTRAS["fluids"].get(data["INFO"]["NAME"], {})
    head = {"citation": citation, "doi": doi, "transcription": source, "notes": notes + extra.get("notes", [])}
    head["reference_state"] = spec.pop("reference_state", extra.get("reference_state", f"as in {SOURCE}"))
    spec = {key: value for key, value in head.items() if value} | {k: v for k, v in spec.items() if k not in head}
    for part in spec.get("melting", [])[:1]:
        part["citation"] = reference(line["BibTeX"])[0]
    amend(spec, extra)
    document["name"] = extra.get("name", document["name"])
    document["formula"] = hill(extra.get("formula", document.get("formula", "")))
    seen = {normalise(document["name"])}
    aliases = [data["INFO"]["NAME"], *document.pop("aliases", []), *extra.get("aliases", [])]
    aliases = [a for a in aliases if normalise(a) not in seen and not seen.add(normalise(a))]
    computed = check_table(Model(document, name, changed(spec, {})), data | {"EOS": [eos]})
    if source == SOURCE and not equation:
        spec |= {"uncertainty": UNCERTAINTIES[document["name"]]} if document["name"] in UNCERTAINTIES else {}
        spec["checks"] = [*PUBLISHED.get(document["name"], []), computed]
    else:
        spec["checks"] = [computed]
    header = {key: document[key] for key in ("format", "name", "formula", "cas")} | (
        {"aliases": aliases} if aliases else {}
    )
    return header | {"models": {name: spec}}


def store(document, default=True):
    path = ROOT / "fluids" / f"{normalise(document['name'])}.toml"
    (name,) = document["models"]
    if document["name"] not in EXTRAS["typed"]:
        path.write_text(write_toml(document | {"format": needed_format(document)}), encoding="utf-8")
        return
    head, *models = re.split(r"\n(?=\[models\.[\w-]+\]\n)", without_transport(path))
    models = [text for text in models if not text.startswith(f"[models.{name}]")]
    models.insert(0 if default else len(models), write_toml({"models": document["models"]}).lstrip("\n"))
    text = "\n".join([head, *models])
    path.write_text(re.sub("(?m)^format = .", f"format = {needed_format(tomllib.loads(text))}", text), encoding="utf-8")


def without_transport(path):
    return re.split(r"\n(?=\[transport\.)", path.read_text(encoding="utf-8"))[0]


def add_transport(path):
    text = without_transport(path)
    if table := transport_table(tomllib.loads(text)["name"]):
        text = re.sub("(?m)^format = 1", "format = 2", text) + write_toml({"transport": table})
    path.write_text(text, encoding="utf-8")


def index():
    documents = {path.name: read_document(str(path)) for path in (ROOT / "fluids").glob("*.toml")}
    rows = ([file, ",".join(d["models"]), *names_of(d)] for file, d in sorted(documents.items()))
    return "".join("\t".join(row) + "\n" for row in rows)


def main():
    for fluid in CP.get_global_param_string("FluidsList").split(","):
        (data,) = json.loads(CP.get_fluid_param_string(fluid, "JSON"))
        if fluid == "R245fa":
            store(convert(data, 1), default=False)
        elif fluid == "R1243zf":
            older = json.loads(Path(teqp.get_datapath(), "dev", "fluids", "R1243zf.json").read_text())
            store(convert(older, source=f"teqp {teqp.__version__}"), default=False)
        elif not data["EOS"][0]["pseudo_pure"]:
            store(convert(data))
    for path in (ROOT / "fluids").glob("*.toml"):
        add_transport(path)
    air = write_toml({"transport": transport_table("Air")}).lstrip("\n")
    (ROOT / "fluids" / "blends" / "transport" / "air.toml").write_text(air, encoding="utf-8")
    (ROOT / "fluids" / "index.tsv").write_text(index(), encoding="utf-8")


if __name__ == "__main__":
    main()
