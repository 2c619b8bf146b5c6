"""ASAP3's objective in plain loops, straight from its formulas, to test the model against."""

from math import factorial, log, pi

import numpy as np

C = log(2 * pi) / 2


def sd(cv):
    return np.sqrt(np.log(1 + np.where(np.asarray(cv) > 0, cv, 100.0) ** 2))


def g(residual, cv):
    return np.log(sd(cv)) + residual**2 / (2 * sd(cv) ** 2)


def parameter_rows(form, n_ages):
    return {1: range(n_ages), 2: range(n_ages, n_ages + 2), 3: range(n_ages + 2, n_ages + 6)}[form]


class Formulas:
    """`p` has the parameters, under the keys of the reference files."""

    def __init__(self, file, p):
        self.file, self.p, self.k = file, p, int(file["likelihood_constants"])
        self.n_years, self.n_ages = file["maturity"].shape
        self.parts = {}
        curves = self.curves("block", range(int(file["n_blocks"])), "fleet_selectivity")
        self.v = np.array([[curves[int(b) - 1] for b in row] for row in file["block_of_year"]])
        self.fish()
        self.populate()
        for f in range(len(self.v)):
            self.fleet(f)
        curves = self.curves("index", file.used_indices, "index_selectivity")
        for number, i in enumerate(file.used_indices):
            self.index(number, i, curves[i])
        h, scaler = p["steepness"][0], p["log_scaler"][0]
        self.centred("steepness", "steepness", "steepness", log(h))
        self.centred("scaler", "stock_recruit_scale", "stock_recruit_scale", scaler)

    def add(self, component, value):
        self.parts[component] = self.parts.get(component, 0.0) + float(np.sum(value))

    def weight(self, what, at=()):
        return self.file[f"lambda_{what}"][at] * (self.file[f"phase_{what}"] > 0)

    def centred(self, component, what, guess, logged, at=()):
        centre = log(self.file[f"guess_{guess}"][at])
        term = g(logged - centre, self.file[f"cv_{what}"][at]) + self.k * (C + centre)
        self.add(component, self.weight(what, at) * term)

    def stepped(self, component, what, steps, at=()):
        s = sd(self.file[f"cv_{what}"][at])
        term = log(s) + np.sum(np.square(steps)) / (2 * s**2) + self.k * C
        self.add(component, self.weight(what, at) * term)

    def weights(self, pointer):
        return self.file["weights"][int(pointer) - 1]

    def curves(self, kind, positions, component):
        values, ages, found = iter(self.p[component]), np.arange(1, self.n_ages + 1), {}
        for position in positions:
            form = int(self.file[f"{kind}_form"][position])
            rows = self.file[f"{kind}_selectivity"][position][parameter_rows(form, self.n_ages)]
            own = np.array([next(values) for _ in rows])
            for value, (guess, phase, weight, cv) in zip(own, rows, strict=True):
                if phase > 0 and weight:
                    term = g(log(value / guess), cv) + self.k * (C + log(guess))
                    self.add(component, weight * term)
            curve = own if form == 1 else 1 / (1 + np.exp(-(ages - own[0]) / own[1]))
            if form == 3:
                curve = curve * (1 - 1 / (1 + np.exp(-(ages - own[2]) / own[3])))
            found[position] = curve if form == 1 else curve / curve.max()
        return found

    def fish(self):
        file, first = self.file, np.array(self.p["log_f_first"])[:, None]
        self.f_steps = np.reshape(self.p["log_f_steps"], (len(first), -1))
        met = np.exp(np.cumsum(np.c_[first, self.f_steps], axis=1))[:, :, None] * self.v
        self.landed = met * (1 - file["released"])
        self.discarded = met * file["released"] * file["release_mortality"][:, None, None]
        self.z = file["natural_mortality"] + (self.landed + self.discarded).sum(axis=0)
        self.add("f_max", 1000 * np.maximum(met.max(axis=2) - file["max_f"], 0) ** 2)

    def populate(self):
        file, z, (h,), time = self.file, self.z, self.p["steepness"], self.file["spawning_time"]
        eggs = file["maturity"] * self.weights(file["weight_pointers"][-2])
        m = file["natural_mortality"][-1]
        spr0 = np.sum(survivorship(m) * eggs[-1] * np.exp(-time * m))
        r0 = np.exp(self.p["log_scaler"][0]) / (1 if file["stock_recruit_scale_flag"] else spr0)
        self.n = n = np.zeros(z.shape)
        n[0, 1:] = file["guess_first_n"][1:] * np.exp(self.p["log_n_first_devs"])
        expected, deviations = [], np.array(self.p["log_recruit_devs"])
        for y in range(self.n_years):
            before = max(y - 1, 0)
            ssb = np.sum(n[before] * eggs[before] * np.exp(-time * z[before]))
            expected.append(4 * h * r0 * ssb / (spr0 * r0 * (1 - h) + (5 * h - 1) * ssb))
            n[y, 0] = expected[y] * np.exp(deviations[y])
            if y:
                alive = n[y - 1] * np.exp(-z[y - 1])
                n[y, 1:] = np.r_[alive[:-2], alive[-2] + alive[-1]]
        terms = g(deviations, file["recruitment_cv"]) + self.k * (C + np.log(expected))
        self.add("recruitment", self.weight("recruitment_deviations") * terms)
        e = expected[0] * survivorship(z[0]) if file["first_n_flag"] == 1 else file["guess_first_n"]
        self.stepped("n_first", "first_n", np.log(n[0] / e))
        self.add("n_first", self.weight("first_n") * np.log(e))

    def ages(self, kind, position):
        first, last = (int(self.file[f"{kind}_{end}_age"][position]) for end in ("first", "last"))
        return slice(first - 1, last)

    def composition(self, component, observed, predicted, size, counted=True):
        shares = observed / observed.sum() if observed.sum() > 0 else 0 * observed
        chances = np.maximum(predicted / predicted.sum(), 1e-15) if predicted.any() else 1e-15
        self.add(component, -size * shares * np.log(chances) * counted)
        if self.k and size > 0:
            orderings = sum(log(factorial(int(size * share + 0.5))) for share in shares)
            self.add(component, orderings - log(factorial(int(size))))

    def fleet(self, f):
        file, ages = self.file, self.ages("fleet", f)
        self.centred("f_first", "first_f", "first_f", self.p["log_f_first"][f], f)
        self.stepped("f_steps", "f_deviations", self.f_steps[f], f)
        kinds = ("catch", "catch", self.landed), ("discards", "discard", self.discarded)
        for offset, (name, stem, rate) in enumerate(kinds):
            dead = (self.n * rate[f] * (1 - np.exp(-self.z)) / self.z)[:, ages]
            mass = dead * self.weights(file["weight_pointers"][2 * f + offset])[:, ages]
            totals, weight = file[name][f][:, -1], file[f"lambda_{name}"][f]
            residuals = np.log(totals + 1e-5) - np.log(mass.sum(axis=1) + 1e-5)
            self.add(name, weight * g(residuals, file[f"{stem}_cv"][:, f]))
            counted = totals[totals > 0][-1 if offset else 0 :]
            self.add(name, self.k * weight * (C + np.log(counted)))
            for y in range(self.n_years):
                observed = file[name][f][y, ages] * (totals[y] > 0)
                size, released = file[f"{stem}_sample_size"][y, f], file["released"][f][y, ages] > 0
                counted = released if offset else True
                self.composition(f"{stem}_composition", observed, dead[y], size, counted)

    def index(self, number, i, curve):
        file, ages, steps = self.file, self.ages("index", i), self.p["log_q_steps"][number]
        self.centred("q_first", "first_q", "q", self.p["log_q_first"][number], i)
        self.stepped("q_steps", "q_deviations", steps, i)
        month, link = file["index_month"][i], int(file["index_fleet"][i])
        alive = (
            (1 - np.exp(-self.z)) / self.z if month == -1 else np.exp(-self.z * (month - 1) / 12)
        )
        seen = self.n * alive * (self.v[link - 1] if link > 0 else curve)
        by_units = {1: seen * self.weights(file["index_weight_pointer"][i]), 2: seen}
        table, log_q = file["index_data"][i], np.cumsum([self.p["log_q_first"][number], *steps])
        for j, y in enumerate(np.flatnonzero(table[:, 1] > 0)):
            predicted = log_q[j] + log(by_units[int(file["index_units"][i])][y, ages].sum())
            term = g(log(table[y, 1]) - predicted, table[y, 2]) + self.k * (C + log(table[y, 1]))
            self.add("index", file["lambda_index"][i] * term)
            if file["use_index_composition"][i] == 1:
                at_age = by_units[int(file["index_composition_units"][i])][y, ages]
                self.composition("index_composition", table[y, 3:-1][ages], at_age, table[y, -1])


def survivorship(z):
    alive = np.exp(-np.cumsum(np.r_[0, z[:-1]]))
    alive[-1] /= 1 - np.exp(-z[-1])
    return alive
