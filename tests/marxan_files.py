"""A small Marxan project: a row of five units, with ids from 0 that have gaps."""

FILES = {
    "input.dat": (
        "Cost Threshold\nBLM is set below\nBLM 5.0E-0001\nINPUTDIR .\\Input\\\nPUNAME pu.dat\n"
        "SPECNAME spec.dat\nPUVSPRNAME puvspr.dat\nBOUNDNAME bound.dat\nSCENNAME trial\n"
    ),
    "input/pu.dat": "id,cost,status\n0,1.5,0\n2,4.25,1\n7,2,0\n8,1,2\n9,1,3\n",
    "input/spec.dat": "id,prop,target,name\n1,0.25,99,Récif\n5,0,1.125,kelp\n",
    "input/puvspr.dat": "species,pu,amount\n1,0,2.5\n1,2,2.5\n1,9,5\n5,7,1\n5,8,0.5\n",
    "input/bound.dat": "id1,id2,boundary\n0,0,1.5\n0,0,1.5\n0,2,1\n2,0,50\n2,7,1\n7,8,1\n8,9,1\n",
}


def project(folder, change=str, encoding="utf-8", **texts):
    """`texts` replace files, by their names without the ending."""
    (folder / "input").mkdir(exist_ok=True)
    for name, text in FILES.items():
        text = texts.get(name.split("/")[-1][:-4], text if name == "input.dat" else change(text))
        (folder / name).write_bytes(text.encode(encoding) if isinstance(text, str) else text)
    return folder / "input.dat"
