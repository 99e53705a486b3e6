"""Every warning code, with its cause and its cure, for the report and for the manual."""

# By topic, then by code. Backticks enclose what is typed.
WARNINGS: dict[str, dict[str, tuple[str, str]]] = {
    "Solving a part": {
        "singular": (
            "The risk has no limit at a sharp corner, a point force or a clamped end, so the "
            "figure is only a lower bound.",
            "Draw the radius, or spread the load, as the real part does. Or leave that spot out of"
            " the assessed region.",
        ),
        "not-converged": (
            "The tolerance was missed: refinement or integration reached its cap, or the mesh is "
            "fixed.",
            "Raise the cap that the message names, give a finer mesh, or ask for a wider "
            "tolerance.",
        ),
        "penalty": (
            "The penetration of a contact penalty moves the risk by over a third of the tolerance.",
            "Stiffen the penalty, or use the default contact method.",
        ),
        "unresolved-load": (
            "A function of position is too rough for the mesh, or zero wherever it was probed.",
            "Smooth it, or check its coordinates. Draw a very narrow feature as an edge or a body.",
        ),
        "table-range": (
            "The temperature leaves the range of a material's table, whose end value was used.",
            "Extend the table to the temperatures that the message gives.",
        ),
        "high-friction": (
            "The mesh misses the tolerance under a friction above 0.3. The risk may then gather "
            "behind the end of a sliding contact, where the tension is twice the shear.",
            "Check the friction, on which this risk depends steeply. A larger radius at that end "
            "lowers the tension.",
        ),
        "turning-growth": (
            "In a transient, cracks grow under one stress and meet another across it. `nsa` and "
            "`batdorf` let all directions grow alike, which moves the risk by over the tolerance.",
            "Allow for the change that the message gives.",
        ),
        "no-tension": (
            "The part has next to no tension, and its risk is numerical noise.",
            "Check the signs of the loads. If they are right, tensile fracture is not what limits "
            "this part.",
        ),
        "large-deflection": (
            "The part turns too far for linear theory, or is near buckling.",
            "Stiffen it or lighten the load. Or solve it in a nonlinear code, and `assess` those "
            "stresses.",
        ),
        "large-sliding": (
            "A contact slides too far for its points to stay paired as they were drawn.",
            "Draw the bodies nearer to where they end up, or lighten the load.",
        ),
        "sharp-edge": (
            "A shrink fit with an overhang or friction has no edge radius, so its peak pressure "
            "depends on the mesh.",
            "Give the real sleeve's `edge_radius`.",
        ),
        "yield": (
            "Over 2 % of a metal's distortion energy lies where it would yield.",
            "Lighten the load, or give the yield strength of your grade. Otherwise use a code with"
            " plasticity.",
        ),
        "units": (
            "A size, stress or constant looks like another unit, or a file's unit had to be "
            "assumed.",
            "Convert to mm, N and MPa, or state the file's unit with the flag that the message "
            "names.",
        ),
        "drawing": (
            "Something in a DXF file could not be read, or lines that join nothing were left out.",
            'Check the outline with `plot("model")`. In CAD, explode such objects into lines and '
            "arcs.",
        ),
    },
    "Flaws, proof tests and time": {
        "no-points": (
            "A flaw population reaches no point of the part.",
            "Check its bodies, edges, region and depth.",
        ),
        "typical-flaws": (
            "The flaws are typical values from the literature, not those of your ceramic, so the "
            "risk may be off by decades.",
            "Break specimens of your own, and `fit` them.",
        ),
        "no-growth": (
            "A service time was given, but the flaws have no constants of crack growth.",
            "Give `growth_exponent` and `growth_constant`.",
        ),
        "own-criterion": (
            "The flaws carry their own criterion, which overrules the one that you chose.",
            "Fit the material again with the criterion that you want.",
        ),
        "partial-bounds": (
            "Over 5 % of the risk comes from flaws with no fitted uncertainty, so the bounds are "
            "too narrow.",
            "Fit those flaws to tests too.",
        ),
        "proof-rejects-all": (
            "The proof test breaks over 99 % of the parts.",
            "Lower the proof load.",
        ),
        "risk-capped": (
            "The risk is too large to represent.",
            "Check the units of the stresses and of the Weibull scale.",
        ),
        "scaled-contact": (
            "A proof factor, load ratio or nominal stress scales all stresses in step, which a "
            "contact does not.",
            "Put each load on the load path, or use `curve`.",
        ),
        "fixed-axes": (
            "A load path has only principal stresses, so each is taken to keep its direction.",
            "Give the six components.",
        ),
    },
    "Studies": {
        "failed": (
            "Some cases of a study have no answer.",
            "Read the `message` of their rows.",
        ),
        "bad-input": (
            "In a row's message: the values of this case make an impossible part.",
            "Narrow the range that is varied.",
        ),
        "no-answer": (
            "In a row's message: the solver found no answer, or ran out of memory.",
            "Run this case alone to see why, or use fewer jobs.",
        ),
        "no-load": (
            "No load gives the probability that was asked for: a fixed load exceeds it alone, or "
            "none breaks the part.",
            "Check the other loads, and the one that is varied.",
        ),
        "no-load-bounds": (
            "No load was found for one of the confidence bounds.",
            "Read the bounds in the rows of the curve.",
        ),
        "no-distribution": (
            "The load at failure has no median or mean, since the risk does not rise from nothing "
            "to certain failure.",
            "Use the rows of the curve.",
        ),
        "few-samples": (
            "The sampling error of a production run is large.",
            "Raise `--samples`.",
        ),
        "far-tail": (
            "Much of the failure rate comes from parts riskier than any that was solved.",
            "Raise `--samples`, and ask whether the inputs' laws hold so far out.",
        ),
        "no-risk": (
            "No sample has any risk, though rarer parts might.",
            "Sweep the extremes of the inputs.",
        ),
        "unsolved": (
            "The risk of failed cases was extrapolated, and is counted in the sampling error.",
            "Use laws that cannot reach impossible parts.",
        ),
        "other-version": (
            "The study's folder was begun by another version, whose rows are kept.",
            "Nothing; or start a new folder to have all rows from one version.",
        ),
    },
    "Fitting test data": {
        "small-sample": (
            "There are fewer than 30 failures, so the modulus is uncertain and tends to run high.",
            "Design on the bounds, or break more specimens.",
        ),
        "poor-fit": (
            "The Anderson–Darling test rejects the law at the 5 % level.",
            "Look at the plot for an outlier or a second kind of flaw, and record fracture "
            "origins.",
        ),
        "ties": (
            "The values are rounded so coarsely that many are equal.",
            "Record more digits.",
        ),
        "different-materials": (
            "Pooled series do not behave as one material.",
            "Do not design with the pooled law. Try the other kind of flaw, and check batches and "
            "fixtures.",
        ),
        "origin-not-fitted": (
            "A kind of flaw broke too few specimens for a law, so its risk is left out.",
            "Break more specimens, or merge it with a similar kind.",
        ),
        "approximate-bounds": (
            "Two populations were told apart without fracture origins.",
            "Find the origins, and give them with `--origins`.",
        ),
        "one-population": (
            "Two populations fit little better than one.",
            "Fit one.",
        ),
        "no-threshold": (
            "The data support no positive threshold, so the fit has two parameters.",
            "Use that fit.",
        ),
        "uncertain-threshold": (
            "The data do not rule out a threshold of zero, or it has no bounds.",
            "Do not take it for a safe stress.",
        ),
        "near-inert": (
            "The tests come close to the inert strength, where the power law of crack growth is "
            "biased.",
            "Add inert strengths, with `--inert`.",
        ),
        "uncertain-exponent": (
            "The bounds on the exponent of crack growth are so wide that a life is uncertain by "
            "many decades.",
            "Test more specimens, over a wider range of rates or times.",
        ),
    },
    "Reading a table": {
        "rows-left-out": (
            "Summaries, remarks or specimens without a result were left out.",
            "Check the rows that the message lists.",
        ),
        "possible-mean": (
            "One of the last values equals a statistic of those above, and was kept.",
            "Delete it if it is no specimen.",
        ),
        "counts": (
            "A column was taken for the number of specimens in each row.",
            "Confirm with `--counts COLUMN`, or refuse with `--counts none`.",
        ),
        "unused-column": (
            "A column that looks like sizes, batches, origins or suspensions was not used.",
            "Pass it with the flag that the message names, or fit its groups apart.",
        ),
    },
    "Other solvers' files": {
        "few-instants": (
            "The `fields.vtu` of a transient has only a few instants, so its risk is too low.",
            "Solve the model again with the flaws or the criterion that you want.",
        ),
        "all-bodies": (
            "The file has several bodies, or groups that may be bodies, and all were assessed.",
            "Name the ceramic ones in `--bodies`.",
        ),
        "averaged-stress": (
            "Bodies share nodes, and so share one stress at their joint.",
            "Export each body's own stresses.",
        ),
        "cell-stresses": (
            "There is one stress a cell, and the risk changes steeply between cells, so it is "
            "likely too low.",
            "Export nodal stresses, or refine the mesh.",
        ),
        "cells-left-out": (
            "Beams, flat cells, or 2-D cells beside solid ones carry no risk.",
            "If they are ceramic, export them as solid cells.",
        ),
        "component-order": (
            "The file does not name its components, and another common order would change the risk"
            " or suit the surface better.",
            "Look up the solver's order, and give it in `--components`.",
        ),
        "few-cells": (
            "Half of the risk lies in four cells or fewer.",
            "Refine the mesh there, and compare. At a sharp corner the risk never settles.",
        ),
        "repeated-volumes": (
            "The same cell or volume seems to stand several times, and was counted each time.",
            "Export one row for each element or integration point, or name the column of steps.",
        ),
        "shell": (
            "The 2-D cells may be a bent shell, whose bending is not in their stresses.",
            "Export solid cells; or displacements too, to show that the model is plane.",
        ),
        "slice": (
            "The mesh is a wedge that the symmetry factor does not make a full circle, or plane "
            "cells were revolved.",
            "Give the `--symmetry-factor` that the message names, or export solid cells.",
        ),
    },
    "Simulated cracks": {
        "not-weibull": (
            "The simulated strengths do not follow Weibull's law.",
            "Do not extrapolate with the modulus and scale; use `failure_probability`.",
        ),
        "cracks-on-cooling": (
            "The residual stresses alone can drive a crack.",
            "Make the layer thinner, or lessen the mismatch of expansion.",
        ),
        "narrow-barrier": (
            "The threshold strength rests on a peak of toughness under 1 µm wide.",
            "Design on the lower value that the message gives.",
        ),
        "stiffness-mismatch": (
            "The layers differ by over 5 % in stiffness, but K is that of a uniform bar.",
            "Allow for an error in K of about half that difference.",
        ),
        "heated": (
            "The laminate's temperature change is positive.",
            "Cooling after sintering is negative: check the sign.",
        ),
    },
    "Reports": {
        "kept": (
            "A file of yours was in the way, and was renamed.",
            "Nothing is lost; the message gives its new name.",
        ),
        "left-over": (
            "A data file in the folder belongs to an earlier report.",
            "Delete it, unless this run read it.",
        ),
        "figure": (
            "A figure could not be drawn.",
            "The numbers stand. Please report the message.",
        ),
        "differs": (
            "A saved run, solved again, has another risk.",
            "Trust the new one, and check whether the file or the part was edited.",
        ),
    },
}


def advice(code: str) -> tuple[str, str] | None:
    """The cause and the cure; None for a code that a user's own `Limit` gives."""
    return next((codes[code] for codes in WARNINGS.values() if code in codes), None)
