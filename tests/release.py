"""What a release promised: its commands, Python calls and fluid files, with what they gave.

    python tests/release.py COMMIT /path/to/the/released/venv/bin/python > tests/data/release/COMMIT.toml

A record is made once, from the installed release. After that only a corrected wrong result changes an entry, which
then gives its reason under `corrected`. The lists here are of what the newest release added: the older records hold
their own lines.
"""

import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

TESTS = Path(__file__).resolve().parent
FOLDER = TESTS / "data" / "release"
PAIR, OPEN, BLEND = (f"stored/format-3/{name}.toml" for name in ("fit-pair", "open-blend", "blend-with-pair"))

FILES = {
    "paper.txt": "T/K  ρ/kg·m⁻³\n280  1280.5\n300  20.25\n",
    "german.csv": "Nr;t (°C);p_kPa\n1;7,1;750,5\n2;27,35;250\n",
    "ip.csv": "Temperature (F),Pressure (psig)\n40,20\n100,200\n",
    "stacked.csv": "Run 5\n\nT,p\n°C,barg\n5,1.5\n",
    "bare.csv": "T,p\n300,1\n",
    "inlet.csv": "T_in [C],p_in [bar],T_out [C],p_out [bar]\n5,2.5,65,11\n",
    "inlet-only.csv": "T_in [C],p [bar]\n5,2.5\n",
    "short.csv": "Ts [C],Ps [bar],Td [C],Pd [bar]\n5,2.5,65,11\n",
    "extra.csv": "t [s],T [C],p [bar],T_amb [C],P_el [kW],superheat [K],h (m)\n0,5,2.5,20,1.5,9,2\n1,,2.5,20,1,9,2\n",
    "wet.csv": "Tsat [C],q\n5,0.25\n",
    "wet-or-not.csv": "psat [bar],q,T [C],h [kJ/kg]\n5,0.25,,\n,,20,400\n",
    "bad.csv": "T [K],p [MPa]\n25,1\nwarm,1\n300,\n300,1\n",
    "three.csv": "T [K],p [MPa],rho [mol/L]\n300,1,11.8\n",
    "vapor-pressure.csv": "Tsat [K],psat [kPa]\n280,372.7\n300,702.9\n",
    "saturated.csv": "T [K],Vapor pressure [MPa],rho' [kg/m3],rho'' [kg/m3]\n280,0.37271,1271.8,18.228\n",
    "sources.csv": "source,T [K],p [MPa],u (m/s),phase\nA,280,1,595,liquid\n,300,0.1,162,gas\nB,320,5,450,\n",
    "tube.csv": "T [K],p [MPa],tau [us]\n273.157,1.187,4216.8974\n",
    "echo.csv": "T [K],p [MPa],tau [us]\n263.149,0.244,59.75380\n",
    "rig.csv": "time,T_suction [C],p_suction [barg],T_liquid [C],p_discharge [barg]\n1,8,1.83,36,9.15\n2,9,,35,9.2\n",
    "tagged.csv": "Rig 4\nTC07,PT02,state\n20,3,gas\n20,8,liquid\n",
    "fluids.csv": "fluid,T [C],p [bar]\nR134a,20,1\nR410A,20,1\n,20,1\nUnobtainium,20,1\n",
    "phases.csv": "T [K],p [kPa],phase\n280,372,liquid\n280,373,vapor\n280,100,liquid\n",
    "temperatures.csv": "T [C]\n-10\n25\n",
    "superheat.csv": "p [bar],superheat [K]\n3,5\n",
    "rows.jsonl": '{"T [K]": 300, "p [MPa]": 1}\n{"T [K]": 310, "p [MPa]": 0.1}\n',
    "glide.csv": "T [C],p_bubble [kPa],p_dew [kPa],rho_liq [kg/m3]\n0,567.9,460.7,1236.2\n20,1037.6,880.3,1158.7\n",
    "viscous.csv": "T [K],p [MPa],viscosity [uPa s],conductivity [mW/(m K)]\n280,2,250,90\n320,0.1,12.6,15\n",
    "steam.csv": "T [C],vf [m3/kg],vg [m3/kg],hf [kJ/kg],hg [kJ/kg]\n100,0.001043,1.672,419.17,2675.6\n",
    "shares.csv": "T [C],p [bar],R32 [mass%]\n20,5,68.9\n20,20,30\n20,5,\n20,5,130\n",
    "lumped.csv": "CH4,C2H6,N2,C6+\n92,5,2.5,0.5\n90,7,2.7,0\n",
    "misspelt.csv": "T [C],p_sat [kPa],rho_lqi [kg/m3]\n0,292.80,1394.8\n",
    "two-pressures.csv": "T [K],p [kPa],p [psia],rho [kg/m3]\n300,1000,145.038,1201.5\nMean,1000,145.038,1201.5\n",
    "liquid.csv": "T [K],p [MPa],rho [kg/m3],w [m/s]\n300,1,1201.5,500\n",
}
VLE, DENSITY = (f"examples/simulated/r32-r1234yf-{name}.csv" for name in ("vle", "density"))
COMMANDS = [
    "state R32/R1234yf T=10C q=0 z_R32=0:1:0.25 --props z_R32,p,y_R32",
    "state R32/R1234yf T=300 p=0.5 p=3 z_R32=68.9mass%",
    "state R32/R125 T=280 p=0.5 z_R32=0.5 z_R125=0.495 z_R125=0.6 --props z_R32,rho,status",
    "state R32/R125 p=1 h=20000 z_R32=0.5 --props 'T,q,x_R32[kg/kg],z_R125[mass%]'",
    "state R32/R125 T=280 p=0.5",
    "state R410A T=280 p=0.5 z_R32=0.5",
    "state R410A T_sat=0C superheat=5K",
    "state R134a T=280 q=0.5 --props x_R32",
    "state Air/Water T=300 p=0.1 z_Water=0.01 --props rho,T_dew,phase",
    "state Air/Water=0.98/0.02mol T=10C p=1atm --props q,T_dew,y_Water,phase",
    "state Methane/n-Decane=0.5/0.5mol T=350 p=5 p=40 --props q,x_Methane,rho_liq,phase",
    "state Amarillo T=150 T=300 p=5 p=12 --props rho,phase",
    "state R454B T=25C p=10bar --props z_R32,h_fg,T_sat,dpdT,rho_liq",
    "state R445A T=300 p=0.1 --props rho",
    "state 1,1,1,2-tetrafluoroethane T=300 p=1 --props rho",
    "sat R32/R1234yf p=10bar z_R32=0:100:50mass%",
    "sat CO2/Nitrogen=0.95/0.05mol T=260",
    "batch auto examples/gas-analyses.csv --props rho,Z,w,phase",
    "batch auto lumped.csv --columns C6+=n-Hexane --basis mol --set T=60C --set p=20bar --props Z --phase vapor",
    "batch auto lumped.csv --basis mol --set T=60C --set p=20bar",
    "batch R32/R1234yf shares.csv",
    "batch R32/R1234yf shares.csv --sat --from T --props p_bubble,p_dew",
    "batch R134a examples/simulated/heat-pump-log.csv --point all --props h,superheat --uncertainty",
    "batch R32 fluids.csv --fluid-column fluid --props rho,viscosity,T_sat --uncertainty",
    f"deviations R32/R1234yf {VLE} {DENSITY}",
    f"deviations R32/R1234yf {VLE} --points",
    f"deviations R32/R1234yf {VLE} --property T_bubble --absolute",
    f"deviations auto {DENSITY} examples/r227ea-sound-speed.xml",
    "deviations R227ea examples/r227ea-sound-speed.xml --by year --in-range --show dataset,N,AAD",
    "deviations R134a two-pressures.csv --points",
    "verify R134a --table liquid.csv --tolerance 0.01",
    "verify R134a --table liquid.csv --tolerance 0.01 --strict",
    "verify R134a --table misspelt.csv",
    "verify R134a --table misspelt.csv --strict",
    "verify R1243zf --table examples/r1243zf-table6.csv --strict",
    "verify Water R1243zf:astina2023 Nitrogen --strict",
    "verify CycloHexane R245fa --strict",
    f"state {PAIR} T=280 q=0 z_R32=0.5 --props p,rho,y_R32",
    f"state {OPEN} T=300 p=0.1 z_Water=0.01 --props rho,h",
    f"sat {BLEND} T=280",
    f"sat R454B T=280 --pairs {PAIR}",
    f"deviations {PAIR} {VLE}",
]
# Their rows are findings, facts or the end of a search, which may grow and improve: the columns and exit code are held.
REPORTS = [
    *(f"info {name}" for name in ("R32/R125", PAIR, OPEN, BLEND)),
    "verify R134a",
    f"fit pair R32/R1234yf {VLE} {DENSITY} --free beta_T,gamma_T -o a.toml",
]

PRELUDE = (
    "import eosctl, pickle; fluid = eosctl.load('R245fa'); blend = eosctl.load('R454B');"
    " pair = eosctl.load('R32/R1234yf')"
)
CALLS = [
    "[pair.name, pair.model, pair.reference, pair.M, pair.composition, eosctl.EstimateWarning.__name__]",
    "[getattr(pair.state(T=280, q=0, z={'R32': 0.5}), name) for name in 'p rho h M y_R32 phase'.split()]",
    "pair.state(T=300, p=1e5, z={'HFC-32': [0, 0.5, 1, 1.2]}).status.tolist()",
    "pair.state(T=300, p=1e5, z={'R32': 0.5, 'R1234yf': 0.495}).rho",
    "pair.state(T=300, p=1e5, z={'R32': 0.5, 'R1234yf': 0.6})",
    "pair.state(T=300, p=1e5)",
    "pair.critical",
    "pair.with_reference('IIR')",
    "blend.state(T=300, p=1e5, z={'R32': 0.5})",
    "pair.saturation(p=1e6, z={'R1234yf': [0.2, 0.8]}).glide.tolist()",
    "pickle.loads(pickle.dumps(pair)).state(T=300, p=1e5, z={'R32': 0.5}).rho",
    "eosctl.load('Air/Water').state(T=300, p=1e5, z={'N2': 0.78, 'Oxygen': 0.2, 'Argon': 0.01}).rho",
    "blend.state(T=283, q=0.5).rho_liq",
]
ONE_BLEND = "[getattr(eosctl.load({!r}).state(T=300, p=1e4), name) for name in ('rho', 'h', 's', 'cp', 'w')]"
NAMES = """
import click
from eosctl.commands.main import cli
from eosctl.substances.shipped import shipped_names

def flags(command, path):
    for parameter in command.params:
        for flag in parameter.opts if isinstance(parameter, click.Option) else ["ARGUMENT"]:
            yield f"{path} {flag}"
            yield from (f"{path} {flag} {choice}" for choice in getattr(parameter.type, "choices", ()))
    for name in command.list_commands(None) if isinstance(command, click.Group) else ():
        yield from flags(command.get_command(None, name), f"{path} {name}")

all_flags = sorted(set(flags(cli, "eosctl")))
all_names = {row[2]: row[2:] for row in shipped_names()}
"""


def lay_out_files():
    """The inputs of the commands, in the current folder."""
    shutil.copytree(TESTS.parent / "examples", "examples")
    shutil.copytree(TESTS / "data" / "cases", "cases")
    shutil.copytree(FOLDER, "stored")
    for name, text in FILES.items():
        Path(name).write_text(text, encoding="utf-8")


def evaluated(call, namespace):
    """A call's value as JSON, or the error that it raises."""
    try:
        return json.dumps(eval(call, namespace))
    except ValueError as error:
        return json.dumps([type(error).__name__, getattr(error, "status", "")])


def _python(interpreter, script):
    prelude = f"import sys, json; sys.path.append({str(TESTS)!r}); from release import evaluated\n{PRELUDE}\n"
    return json.loads(subprocess.check_output([interpreter, "-c", prelude + script]))


def record(commit, interpreter):
    def run(line):
        words = [interpreter, "-m", "eosctl", *shlex.split(line)]
        return subprocess.run(words, capture_output=True, encoding="utf-8", check=False)

    print(f"# What eosctl {commit} gave. tests/release.py says how it was recorded, and when an entry may change.\n")
    flags, names = _python(interpreter, NAMES + "print(json.dumps([all_flags, all_names]))")
    by_command = {}
    for flag in flags:
        command, _, rest = flag.replace(" ARGUMENT", " -ARGUMENT").partition(" -")
        by_command.setdefault(command, []).append(f"-{rest}".replace("-ARGUMENT", "ARGUMENT"))
    blends = _python(interpreter, "print(json.dumps(eosctl.fluids(blends=True)))")
    print(f"blends = {json.dumps(blends)}\n")
    for title, table in (("flags", by_command), ("names", names)):
        print(f"[{title}]", *(f"{json.dumps(key)} = {json.dumps(items)}" for key, items in table.items()), "", sep="\n")
    for line in [*COMMANDS, *REPORTS]:
        whole, line = line in COMMANDS, line if " -f " in line else f"{line} -f csv"
        done = run(line)
        key, text = ("output", done.stdout) if whole else ("header", done.stdout.partition("\n")[0])
        print(f"[[command]]\nline = {json.dumps(line)}\nexit = {done.returncode}\n{key} = '''\n{text}'''\n")
    calls = CALLS + [ONE_BLEND.format(f"{name}:multifluid") for name in blends[::8]]
    values = _python(interpreter, f"print(json.dumps([evaluated(call, globals()) for call in {calls!r}]))")
    for call, value in zip(calls, values, strict=True):
        print(f"[[call]]\ncode = {json.dumps(call)}\nvalue = '{value}'\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        lay_out_files()
        record(*sys.argv[1:])
