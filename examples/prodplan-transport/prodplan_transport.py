"""Lot sizing as a transport problem: each demand is supplied from the periods up to its own."""

import prodplan
from prodplan.toolkit import denoise, mip
from prodplan_lotsizing import Lot, LotPlan, LotSizing


def build(problem, model):
    periods, may_carry = range(problem.period_count), int(problem.carry_over == "adjacent")
    made, setup, carried, costs = {}, {}, {}, []
    for i in problem.items:
        left = [max(i.initial_inventory - sum(i.demand[:t]), 0) for t in range(len(periods) + 1)]
        supplies = {due: [] for due in periods if i.demand[due] > left[due]}
        costs.append(i.holding_cost * sum(left[1:]))
        for m, t in ((m, t) for m in problem.machines if i.runs_on(m.name) for t in periods):
            at = f"[{i.name},{m.name},{t + 1}]"
            setup[i, m, t] = model.add_var("setup" + at, var_type=mip.BINARY)
            carried[i, m, t] = model.add_var("carried" + at, ub=may_carry, var_type=mip.INTEGER)
            carried_in = carried[i, m, t - 1] if t else int(m.initial_setup == i.name)
            model += carried[i, m, t] <= setup[i, m, t]
            model += carried[i, m, t] + carried_in <= 1
            sent = {due: model.add_var(f"sent{at}to{due + 1}") for due in supplies if due >= t}
            for due, units in sent.items():
                model += units <= (i.demand[due] - left[due]) * (setup[i, m, t] + carried_in)
                supplies[due].append(units)
                costs.append(i.holding_cost * (due - t) * units)
            made[i, m, t] = mip.xsum(sent.values())
            costs.append(i.setup_cost * setup[i, m, t])
        for due, sources in supplies.items():
            model += mip.xsum(sources) == i.demand[due] - left[due]
    for m, t in ((m, t) for m in problem.machines for t in periods):
        here = [i for i in problem.items if i.runs_on(m.name)]
        work = (i.unit_time * made[i, m, t] + i.setup_time * setup[i, m, t] for i in here)
        model += mip.xsum(work) <= m.capacity[t]
        model += mip.xsum(carried[i, m, t] for i in here) <= 1
    model.objective = mip.xsum(costs)

    def lot(i, m, t):
        flags = setup[i, m, t].x > 0.5, carried[i, m, t].x > 0.5
        return Lot(i.name, m.name, t + 1, denoise(max(made[i, m, t].x, 0)), *flags)

    return lambda: LotPlan([x for cell in made if (x := lot(*cell)).quantity or x.setup])


def declines(problem):
    late = any(item.backlog_cost is not None for item in problem.items)
    overtime = any(any(machine.max_overtime) for machine in problem.machines)
    beyond = late or overtime or problem.carry_over == "unlimited"
    return "It has no backlog, overtime or unlimited carry-over. Use runs." if beyond else None


@prodplan.hookimpl
def prodplan_methods():
    about = "Each demand is supplied from the periods up to its own."
    return [prodplan.Formulation("transport", LotSizing, build, summary=about, declines=declines)]
