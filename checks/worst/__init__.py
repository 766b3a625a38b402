"""The worst cases for given parameters: how bad can a leg be, and on which function?

The motion x″ + (α/t)x′ + β∇²φ(x)x′ + ∇φ(x) = 0 starts from rest. The *curvature* of φ, that is the
eigenvalues of its Hessian, lies in [μ, L]. When the *criterion* ⟨x″, x′⟩ + λ(α/t)|x′|² first falls
to zero the motion restarts, and a *leg* has ended. The leg has lasted the time T, and has left the
share *ratio* of the *gap* φ − φ*. Its *loss* is 1 − ratio, and its *rate* is −ln(ratio)/T.

A leg can be bad in four ways, which are the `goals`: it is short, it is long, it loses little, or
its rate is low. The theory bounds each of them. Here we come from the other side, and look for a
`witness`: a function with a start whose leg is as bad as we can make it. A search only proposes
one. The simulator then *replays* it, and only the simulator's value is reported. So the true worst
case is at least as bad, whatever slips a search may have. That it is no worse is not proved.

The functions are far too many to search at large. But in three classes the criterion is linear in
something that we may choose, and each class has its own search.

**One variable.** The motion meets each place only once during a leg. So we may choose the curvature
as a function of time, and work out afterwards which φ has it. The best choice is mostly μ or L,
with a switch or two in between. At β > 0 there are two more moves. A *spike* is a very thin stretch
of curvature L, whose Hessian damping jolts the criterion below zero and ends the leg early. A
*ride* keeps the curvature just low enough for the criterion to stay above zero, and makes the leg
last. Read `arcs` first, which follows the motion between two switches, by `collocation`. A
`schedule` lists the switches, `switches` finds the worst ones, and `shaping` builds the function.

**Quadratics.** The motion along each eigenvector is independent of the rest, and is a *mode*. A
quadratic with a start is thus a *mixture*: some modes, each with a *weight*, which is its share of
the gap at the start. The criterion and the gap are linear in the weights. So a linear programme
says whether any mixture lasts until a given T, and how much of the gap one that ends there can
keep. `spectra` picks the eigenvalues on offer, `criteria` tabulates their modes, and `programme`
finds the weights. `longest` and `weakest` then search over T. `mixtures` turns their answers into
witnesses, and `quadratics` is the way in.

**Separable functions,** which are sums of functions of one variable, the `terms`. Their criterion
is linear in weights too, and `sums` finds those of a long leg.

`functions` takes the worst of the three classes. Take α = 3, β = 1, λ = 1/6, L = 100 and μ = 1, and
ask for the shortest leg. A mixture cannot restart before one of its modes would by itself. So among
quadratics it is enough to scan single eigenvalues, and the least T is 0.576. In one variable, the
curvature μ with one spike gives 0.015. That is the worse of the two, and is reported. `quick` has
cheaper versions of the searches, for `checks.search` to start from.

All that is about one leg. `long_run` finds the least rate over twenty. It repeats a bad leg in one
variable, takes mixtures from `evolution`, and at small β the separable function of `walls`.
`unbounded` has the quadratics which show that, for some parameters, T has no bound at all.

Two conventions hold throughout. `setting` is the user's exact parameters. `p` is the same in
doubles, and in the unit of time that makes μ = 1 (see `goals.normalised`), so that a curvature of
1 is μ and `p.L` is L/μ. The searches work in that unit, and a witness is in the user's.
"""
