"""From one written statement to its declaration."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from optc.dsl.ast import expressions as e
from optc.dsl.ast import model as m
from optc.dsl.ast.expressions import Expr, Kind
from optc.dsl.check import bindings, calls, names, staging
from optc.dsl.check.kinds import as_data, as_number, as_value, check_width, is_integer_text, kind_error, uses
from optc.dsl.check.scopes import Items, Scope
from optc.dsl.check.subscripts import find_origin
from optc.dsl.diagnostics import AlreadyReported, closest, error, join_names, pluralise
from optc.dsl.parse.tree import Node, comment_above

TYPES = ("real", "integer", "binary", "text")
_FOREIGN_TYPES = {
    **dict.fromkeys(["float", "double", "continuous", "number"], "real"),
    **dict.fromkeys(["bool", "boolean", "bin"], "binary"),
    **dict.fromkeys(["str", "string", "symbolic"], "text"),
    "int": "integer",
}


class Statement:
    """A statement with its domain resolved; `scope` knows the domain's indices."""

    def __init__(self, node: Node, outer: Scope) -> None:
        self.node = node
        self.name = outer.prefix + node.names[0].text
        self.span = outer.span(node.names[0])
        self.scenario = outer.state.scenario
        written = node.child("domain")
        self.domain, self.scope = bindings.bind_domain(written.nodes if written else [], outer.inner())
        for binding in self.domain:
            hint = "keep every row, and test the random value inside with `if` or `implies`"
            for part in (*binding.pattern, binding.members, binding.filter):
                if isinstance(part, Expr):
                    self._as_certain(part, f"the domain of `{self.name}`", hint)

    def resolve(self) -> m.Declaration:
        """The statement's declaration in the AST."""
        scope, keyword = self.scope, self.node.parts[0].kind
        resolvers: dict[str, Callable[[], m.Declaration]] = {
            "set": self._set,
            "param": self._parameter,
            "random": self._normal if self.node.child("distribution") else self._random,
            "var": self._variable,
            "uncertain": lambda: self._declare(m.Uncertain, **self._bounds(certain=True)),
            "scenarios": self._scenarios,
            "let": lambda: self._formula(m.Let, scope.resolve),
            "report": lambda: self._formula(m.Report, scope.resolve),
            "check": lambda: self._formula(m.Check, scope.condition),
            "assume": lambda: self._formula(m.Assumption, scope.condition),
            "constraint": lambda: self._formula(m.Constraint, scope.condition, lazy=keyword == "lazy"),
            "objective": lambda: self._formula(m.Objective, scope.number, sense=keyword),
        }
        return resolvers[self.node.kind]()

    def _declare(self, category: type[m.D], **fields: Any) -> m.D:
        statement, description = self.scope.span(self.node), comment_above(self.scope.source, self.node)
        fields |= {"statement": statement, "description": description, "domain": self.domain}
        return category(name=self.name, span=self.span, **fields)

    def _as_certain(self, expr: Expr, role: str, hint: str = "") -> Expr:
        if self.scenario in expr.free:
            culprit = next((use for use in uses(expr) if use.declaration.scenario), expr)
            message = f"{role} must be the same in every scenario, but {culprit.span.quoted()} is not"
            raise error(message, culprit.span, hint)
        return expr

    def _clause(self, kind: str) -> Node | None:
        clauses = [node for node in self.node.nodes if node.kind == kind]
        if len(clauses) > 1:
            raise self.scope.error(f"`{self.name}` has a `{kind}` already", clauses[1])
        return clauses[0].nodes[0] if clauses else None

    def _set(self) -> m.Set:
        shapes: dict[str, Any] = {}
        for kind in ("within", "value", "default"):
            if node := self._clause(kind):
                shapes[kind] = self._as_certain(self.scope.members(node), "a set")
                if shapes[kind].width and "within" in shapes:
                    check_width(shapes[kind].width, shapes["within"], shapes[kind].span)
        return self._declare(m.Set, **shapes)

    def _bounds(self, *, certain: bool = False) -> dict[str, Items]:
        bounds: dict[str, Items] = {"lower": (), "upper": ()}
        clauses = [node for node in self.node.nodes if node.kind == "bound"]
        for clause, bound in zip(clauses, self.scope.each(self._bound, clauses), strict=True):
            if certain:
                self._as_certain(bound, f"a bound of `{self.name}`", "write it as a `check`")
            bounds[{">=": "lower", "<=": "upper"}[clause.parts[0].kind]] += (bound,)
        return bounds

    def _bound(self, clause: Node) -> Expr:
        return as_data(self.scope.number(clause.nodes[0]), "a bound", "write it as a `constraint`")

    def _type(self, allowed: tuple[str, ...]) -> Any:
        if not (clause := self.node.child("type")):
            return "real"
        word = clause.names[0]
        if word.text in allowed:
            return word.text
        if self.node.kind == "param" and self.scope.find(word.text):
            members = self.scope.members(Node("path", [word]))
            if members.width > 1:
                message = f"a parameter holds one key, but each member of `{word.text}` has {members.width}"
                raise self.scope.error(message, word)
            return members
        if self.scope.state.lost_names:
            raise AlreadyReported
        sets = self.scope.visible_names() if self.node.kind == "param" else []
        match = _FOREIGN_TYPES.get(word.text.lower()) or closest(word.text, [*allowed, *sets])
        hint = f"the types are {join_names(allowed)}" + (", and any set" if sets else "")
        hint = f"did you mean `{match}`?" if match in (*allowed, *sets) else hint
        raise self.scope.error(f"`{word.text}` is not a type of `{self.node.kind}`", word, hint)

    def _values(self, type: Any) -> dict[str, Any]:
        value, default = self._clause("value"), self._clause("default")
        if value and default:
            message = f"`{self.name}` is defined with `=`, so its `default` would never be used"
            raise self.scope.error(message, default, "keep `default` to let the data override it")
        node = value or default
        return {"value" if value else "default": self._value(node, self.scope, type)} if node else {}

    def _value(self, node: Node, scope: Scope, type: Any) -> Expr:
        listing, home = names.unwrap(node, scope)
        span = home.span(listing)
        if listing.kind in ("list", "table") and not e.bound_by(self.domain):
            hint = f"give it a domain, as in `{self.name}[S]`"
            raise error(f"`{self.name}` has no subscripts, so it takes a single value", span, hint)
        if listing.kind == "list":
            domain, nodes, inner = bindings.bind_items(listing.nodes, home)
            items = scope.each(lambda item: self._value(item, inner, type), nodes)
            if any(isinstance(item, e.ValueTable) for item in items):
                raise error("a list cannot hold a table", span, 'use pairs as keys: `{("a", 1): 5}`')
            return e.ValueList(span, domain, items)
        if listing.kind == "table":
            return e.ValueTable(span, tuple(self._entries(listing, home, type, ())))
        return self._entry(node, scope, type)

    def _entries(self, table: Node, scope: Scope, type: Any, outer: Items) -> list[tuple[Items, Expr]]:
        entries, indices = [], e.bound_by(self.domain)
        for entry in table.nodes:
            key, value = entry.nodes
            keys = outer + scope.keys([key], "a key")
            if any(part.free for part in keys):
                raise scope.error("the keys of a table cannot depend on an index", key)
            if value.kind == "table":
                entries += self._entries(value, scope, type, keys)
            elif len(keys) == len(indices):
                entries.append((keys, self._entry(value, scope, type)))
            else:
                message = f"`{self.name}` takes {pluralise(len(indices), 'subscript')}"
                raise scope.error(f"{message}, but this key has {len(keys)}", key)
        return entries

    def _entry(self, node: Node, scope: Scope, type: Any) -> Expr:
        hint = "name an expression of variables with `let`"
        value = as_data(scope.resolve(node), "the value of a parameter", hint)
        if value.kind is Kind.CONDITION and type == "binary":
            return e.Choice(value.span, value, e.Number(value.span, 1.0), e.Number(value.span, 0.0))
        if type == "real" and isinstance(value, e.Text) and not is_integer_text(value):
            hint = f"declare it as `param {self.name}: text`, or with a set as its type"
            raise error(f"`{self.name}` holds numbers, but this is a text", value.span, hint)
        return as_number(value) if type in TYPES[:3] else as_value(value)

    def _parameter(self) -> m.Declaration:
        type = self._type(TYPES)
        bounds, values = self._bounds(certain=True), self._values(type)
        for kind, value in values.items():
            is_plain = kind == "value" and not isinstance(value, e.ValueList | e.ValueTable)
            if self.scenario in value.free and is_plain and type == "real" and not any(bounds.values()):
                # It follows from what is random, and so reveals nothing by itself.
                return self._declare(m.Let, scenario=self.scenario, body=value)
            self._as_certain(value, "a `param`", "declare it with `random` or `let`")
        return self._declare(m.Parameter, **bounds, **values, type=type)

    def _constant(self, node: Node, role: str) -> Expr:
        return self._as_certain(as_data(self.scope.number(node), role), role)

    def _stage(self) -> Expr | None:
        return self._constant(node, "a stage") if (node := self._clause("stage")) else None

    def _require_scenarios(self, what: str) -> e.Index:
        if not self.scenario:
            if self.scope.state.lost_names:
                raise AlreadyReported
            hint = "declare them, as in `scenarios s in S`"
            raise error(f"`{self.name}` {what}, but there are no scenarios", self.span, hint)
        return self.scenario

    def _random(self) -> m.Parameter:
        scenario, stage = self._require_scenarios("is random"), self._stage()
        self.scope.in_random = True
        fields = self._bounds() | self._values("real")
        random = self._declare(m.Parameter, **fields, scenario=scenario, stage=stage)
        if warning := staging.warn_early_revelation(random):
            self.scope.state.report(warning)
        return random

    def _normal(self) -> m.Normal:
        node = self.node.nodes[-1].nodes[0]
        call, span = calls.WrittenCall(node, self.scope), self.scope.span(node.nodes[0])
        if call.name != "normal":
            hint = "`normal(mean, deviation)` is the only one; give any other as `scenarios`"
            raise error(f"there is no distribution {span.quoted()}", span, hint)
        for clause in self.node.nodes:
            if clause.kind in ("bound", "default", "stage"):
                raise self.scope.error(f"a normal value cannot have a {clause.kind}", clause)
        call.check_arity(2, "mean, deviation")
        mean, deviation = self.scope.each(lambda part: self._constant(part, "a distribution"), call.arguments)
        return self._declare(m.Normal, mean=mean, deviation=deviation)

    def _variable(self) -> m.Variable:
        type, stage = self._type(TYPES[:3]), self._stage()
        waits = stage and not (isinstance(stage, e.Number) and stage.value == 1)
        scenario = self._require_scenarios("has a `stage`") if waits else None
        return self._declare(m.Variable, **self._bounds(), type=type, stage=stage, scenario=scenario)

    def _scenarios(self) -> m.Scenarios:
        index = self.scope.state.scenario = self.scenario or e.Index(self.node.names[0].text, self.span)
        if index.span != self.span:
            message = f"a model has one `scenarios` statement, and another is on line {index.span.line}"
            raise error(message, self.span, "list every combination in one set")
        members = self.scope.members(self.node.nodes[0])
        if members.width > 1:
            message = f"a scenario is one key, but each member of {members.span.quoted()} has {members.width}"
            raise error(message, members.span, "number the combinations, as in `1..size(A) * size(B)`")
        self.scope.state.origins[index] = find_origin(members, 0, self.scope.state.origins)
        self.scope.in_random = True
        self.scope.declare(self.node.names[0], self._declare(m.Scenarios, index=index, members=members))
        node = self.node.inside("body")
        chance = as_data(self.scope.number(node), "a probability") if node else None
        return self._declare(m.Scenarios, index=index, members=members, probability=chance)

    def _formula(self, category: type[m.D], resolve: Callable[[Node], Expr], **fields: Any) -> m.D:
        body = resolve(self.node.nodes[-1].nodes[0])
        scenario = self.scenario if self.scenario in body.free else None
        if category is m.Check:
            as_data(body, "a check", "a condition on variables is a `constraint`")
        if category is m.Report and body.kind is Kind.SET:
            raise kind_error(body, Kind.NUMBER)
        if category is m.Objective and scenario:
            if (certain := staging.as_certain(body, scenario)) is None:
                raise staging.scenario_dependence_error(f"the objective `{self.name}`", self.span)
            body, scenario = certain, None
        return self._declare(category, body=body, scenario=scenario, **fields)
