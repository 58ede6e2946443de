"""Words for yes and no, for a thing's stage of life, and for kinds of node."""

import re

from edgeon._input.vocabulary.spelling import by_word, squeezed, words_in

JUNCTION_TAG = "hyperedge"
"""The Topology Zoo's mark on a node that neither hosts nor demands."""

_FLAGS = by_word(
    {
        "yes": "true yes y t x on ja j oui wahr vrai sí sim verdadero verdadeiro tak evet 是 有",
        "no": "false no n f off nein non falsch faux não falso nee nej nei nie hayır 否 无",
    }
)
_SIGNS = {"1": True, "1.0": True, "1,0": True, "✓": True, "✔": True}
_SIGNS |= {"0": False, "0.0": False, "0,0": False}
_STATES = by_word(
    {
        "existing": "existing live inservice active operational inoperation built lit inuse onair "
        "deployed installed existant existante enservice actif opérationnel inbetrieb bestand "
        "bestehend vorhanden aktiv existente enservicio activo activa operativo enoperación ativo "
        "ativa emoperação emserviço operacional "
        "attivo attiva inservizio inesercizio actief inbedrijf czynny "
        "czynne aktywny 现有 已建 在用 在网 运行 运行中 现网",
        "candidate": "candidate planned planning tobuild tobebuilt àconstruire "
        "proposed new future underconstruction inconstruction "
        "construction provisioning ordered potential candidat prévu prévue planifié projet "
        "enprojet enconstruction nouveau geplant inplanung planung imbau neu kandidat candidato "
        "planificado planeado previsto propuesto proyectado enconstrucción nuevo planejado "
        "proposto emconstrução novo 规划 规划中 候选 拟建 在建 新建 计划",
        "forbidden": "forbidden excluded rejected decommissioned retired inactive outofservice "
        "notinservice abandoned removed dismantled closed cancelled offline down disconnected "
        "deprovisioning decommissioning interdit exclu horsservice déposé démonté résilié fermé "
        "inactif verboten gesperrt stillgelegt außerbetrieb abgebaut inaktiv gekündigt prohibido "
        "fueradeservicio baja debaja retirado desmantelado inactivo proibido desativado inativo "
        "foradeserviço cancelado dismesso dismessa fuoriservizio buitendienst buitengebruik "
        "zlikwidowany zlikwidowane nieczynny nieczynne wyłączony "
        "禁止 退网 已退网 停用 已拆除 拆除 废弃",
    }
)
_RETIRED = re.compile(
    r"\b(?:decommissioned|retired|dismantled|abandoned|cancell?ed|disconnected|out of service|"
    r"not in (?:service|use)|do not use|hors service|déposée?|démontée?|résiliée?|stillgelegt|"
    r"abgebaut|außer betrieb|gekündigt|fuera de servicio|de baja|desmantelad[oa]|desativad[oa]|"
    r"fora de serviço)\b|退网|停用|拆除|废弃"
)
_NEGATIONS = {"no", "not", "non", "pas", "nicht", "nao", "never", "formerly"}
_KINDS = by_word(
    {
        "pop": "pop centraloffice pointofpresence co exchange",
        "ran": "ran basestation mast tower cellsite 基站",
        "router": "router routeur roteador 路由器",
    }
)
_PROTECTIONS = by_word(
    {
        "site": "site server unprotected",
        "link": "link fibre fiber span fibrecut fibercut lien liaison enlace 链路",
        "node": "node router noeud nœud knoten nodo nó 节点",
    }
)
_BACKUP_MODES = by_word(
    {
        "shared": "shared n+1 n:1 1:n pooled partagé geteilt compartido compartilhado 共享",
        "dedicated": "dedicated 1+1 1:1 2n dédié dediziert dedicado 专用",
    }
)
_REQUIRED = by_word(
    {"required": "required mandatory committed mustbuild obligatoire pflicht obligatorio 必建"}
)


def flag_of(value: object) -> bool | None:
    if isinstance(value, bool):
        return value
    text = str(value).strip()
    word = _FLAGS.get(squeezed(text))
    return _SIGNS.get(text) if word is None else word == "yes"


def state_of(value: object) -> str | None:
    """`existing` if in service, `candidate` if not yet, `forbidden` if no longer or never."""
    if not isinstance(value, str) or len(value) > 100:
        return None
    if state := _STATES.get(squeezed(value)):
        return state
    # "Proposed fibre". Short words, such as new, are in too many names.
    words = words_in(value)
    states = {_STATES[word] for word in words if len(word) > 6 and word in _STATES}
    return states.pop() if len(states) == 1 and _NEGATIONS.isdisjoint(words) else None


def tells_of_retirement(text: str) -> bool:
    """Whether a remark says so anywhere, as "Decommissioned in 2024, do not use" does."""
    found = _RETIRED.search(text.lower())
    return found is not None and _NEGATIONS.isdisjoint(words_in(text[: found.start()])[-3:])


def kind_of(value: str) -> str | None:
    return _KINDS.get(squeezed(value))


def status_of(value: str) -> str | None:
    """Only a whole cell says that a site is required, as many a remark has that word."""
    return _REQUIRED.get(squeezed(value)) or state_of(value)


def protection_of(value: str) -> str | None:
    """Also of `link-disjoint` and `Node protection`."""
    word = re.sub("disjoint|diverse|(?<!^un)protect(ion|ed)|failure", "", squeezed(value))
    return _PROTECTIONS.get(word)


def backup_mode_of(value: str) -> str | None:
    """The figure 11 is spelt as 1+1 is."""
    return None if value.strip().isdigit() else _BACKUP_MODES.get(squeezed(value))


def word_meanings(unit: str) -> dict[str, str]:
    """A column of words has their meanings for its unit: `built:existing,maybe:candidate`."""
    pairs = (pair.rpartition(":") for pair in unit.split(",") if ":" in pair)
    return {squeezed(word): meaning.strip() for word, _, meaning in pairs}
