"""What column headers are called, in English, German, French, Spanish and Chinese."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache

_UNITS = {
    "hours": "h hr hrs hour hours std stunde stunden heure heures hora horas 小时 时",
    "minutes": "m min mins minute minutes minuten minuto minutos mn 分钟 分",
    "seconds": "s sec secs second seconds sek sekunden seconde secondes seg segundos 秒",
    "days": "d day days tag tage jour jours dia dias 天",
}
UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}
_FILLERS = frozenset("de du des d la le l del el of the in en no nr num number numero n id".split())
_CHINESE_SUFFIX = re.compile("(编号|编码|代码|名称|号)$")


@dataclass(frozen=True)
class Role:
    """`names` are sure signs of a role. `hints` count only where no column has a name."""

    names: str
    hints: str = ""
    required: bool = False


_JOB = (
    "job, jobs, job name, order, work order, wo, production order, prod order, shop order, mo, "
    "manufacturing order, auftrag, auftragsnummer, auftragsnr, fertigungsauftrag, commande, of, "
    "ordre, ordre fabrication, orden, orden trabajo, orden fabricacion, orden produccion, pedido, "
    "trabajo, 工单, 订单, 作业, 工件, 生产订单"
)
_MACHINE = (
    "machine, machines, machine name, machine code, resource, resources, work center, work centre, "
    "work centers, work ctr, wc, workstation, equipment, maschine, maschinen, arbeitsplatz, "
    "ressource, anlage, poste, poste travail, poste charge, centre charge, maquina, maquinas, "
    "recurso, centro trabajo, puesto trabajo, 机器, 设备, 机床, 机台, 工作中心, 资源"
)
_STEP = (
    "step, sequence, seq, op seq, oper seq, operation seq, operation sequence, routing step, "
    "schritt, folge, reihenfolge, vorgangsnummer, vorgangsnr, etape, phase, paso, secuencia, fase, "
    "顺序, 步骤, 工步, 工序顺序"
)
_PROCESSING = (
    "processing, processing time, process time, proc time, duration, run, run time, cycle time, "
    "machining time, machine time, operation time, time per unit, run time per unit, unit time, "
    "time per piece, bearbeitungszeit, bearbeitung, dauer, laufzeit, stuckzeit, stueckzeit, "
    "maschinenzeit, zeit je einheit, duree, temps usinage, temps operatoire, temps unitaire, "
    "temps execution, temps traitement, temps fabrication, duracion, tiempo proceso, "
    "tiempo procesamiento, tiempo ejecucion, tiempo unitario, tiempo ciclo, tiempo operacion, "
    "加工时间, 加工工时, 加工时长, 加工, 单件工时, 运行时间, 处理时间"
)
_SETUP = (
    "setup, setup time, setup duration, rustzeit, ruestzeit, rusten, ruesten, reglage, "
    "temps reglage, preparation, temps preparation, preparacion, tiempo preparacion, "
    "准备时间, 准备工时, 准备, 调整时间, 换模时间, 调机时间, 设置时间"
)
_FROM = "from, von, du, de, desde, 从, 开始, 开始时间"
_TO = "to, until, bis, nach, a, au, vers, hasta, 到, 结束, 结束时间"

OPERATIONS = {
    "job": Role(
        _JOB, "part, item, product, lot, batch, artikel, teil, piece, pieza, 零件, 产品", True
    ),
    "step": Role(_STEP, "operation, op, oper, vorgang, arbeitsgang, ag, operacion, 工序"),
    "machine": Role(_MACHINE, "station, line", True),
    "setup": Role(_SETUP),
    "processing": Role(_PROCESSING, "time, hours, minutes, zeit, temps, tiempo, 时间, 工时", True),
    "quantity": Role(
        "quantity, qty, order qty, order quantity, lot size, batch size, menge, stuckzahl, "
        "stueckzahl, anzahl, losgrosse, quantite, qte, cantidad, 数量, 批量"
    ),
    "family": Role("family, product family, setup family, familie, famille, familia, 产品族, 系列"),
    "step_family": Role("step family"),
    "release": Role(
        "release, release date, release time, earliest start, freigabe, fruhester start, "
        "date lancement, disponibilite, liberacion, fecha liberacion, 释放时间, 最早开始, 下达日期"
    ),
    "due": Role(
        "due, due date, due time, deadline, delivery date, required date, termin, liefertermin, "
        "lieferdatum, fallig, falligkeit, echeance, date echeance, delai, date livraison, entrega, "
        "fecha entrega, vencimiento, 交期, 交货期, 交货日期, 截止日期"
    ),
    # "Priority" is left out: in most exports 1 is the highest, the reverse of a weight.
    "weight": Role("weight, gewichtung, ponderation, ponderacion, 权重"),
    "wait": Role(
        "wait, wait time, waiting time, wartezeit, liegezeit, attente, temps attente, espera, "
        "tiempo espera, 等待时间"
    ),
}
MACHINES = {
    "machine": Role(_MACHINE, "name", True),
    "interval": Role(
        "interval, service interval, maintenance interval, intervall, wartungsintervall, "
        "intervalle, intervalo, 间隔, 维护间隔, 保养周期"
    ),
    "mtbf": Role("mtbf"),
    "shape": Role("shape, beta, form, forme, forma"),
    "scale": Role("scale, eta, skala, echelle, escala"),
    "threshold": Role("threshold, schwelle, seuil, umbral, 阈值"),
    "duration": Role(
        "duration, service time, service duration, dauer, wartungsdauer, duree, duracion, "
        "时长, 维护时间"
    ),
    "cost": Role("cost, service cost, kosten, cout, coste, costo, 成本, 费用"),
    "age": Role("age, alter, edad, 役龄"),
    "repair_duration": Role("repair duration, repair time, mttr, reparaturdauer"),
    "repair_cost": Role("repair cost, reparaturkosten"),
}
CHANGEOVERS = {
    "machine": Role(_MACHINE, required=True),
    "from": Role(_FROM + ", from family", required=True),
    "to": Role(_TO + ", to family", required=True),
    "time": Role(
        "time, changeover, duration, zeit, dauer, temps, duree, tiempo, 时间", required=True
    ),
}
DOWNTIME = {
    "machine": Role(_MACHINE, required=True),
    "from": Role(_FROM + ", start, begin, beginn, debut, inicio", required=True),
    "to": Role(_TO + ", end, ende, fin", required=True),
}
FAILURES = {
    "machine": Role(_MACHINE),
    "hours": Role(
        "hours, running hours, run hours, operating hours, hours to failure, time to failure, "
        "stunden, betriebsstunden, laufzeit, heures, heures fonctionnement, horas, 小时, 运行小时, "
        "运行时间",
        "time, age, duration, life, zeit, temps, tiempo, 时间",
        True,
    ),
    "failed": Role(
        "failed, failure, event, ausfall, ausgefallen, panne, defaillance, fallo, falla, averia, "
        "故障, 失效",
        "status",
    ),
}
_TABLES = (OPERATIONS, MACHINES, CHANGEOVERS, DOWNTIME, FAILURES)


def words_of(text: str) -> list[str]:
    """Lower case, without accents or punctuation; camelCase counts as two words."""
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])|[°º]", " ", text[:200]))
    return re.findall(
        r"[^\W_]+", "".join(c for c in text if not unicodedata.combining(c)).casefold()
    )


def split_header(text: str) -> tuple[str, str | None]:
    """A header's name in a form to compare, and its unit if it has one."""
    text = unicodedata.normalize("NFKC", text[:200])
    remarks = [w for remark in re.findall(r"[(\[](.*?)[)\]]", text) for w in words_of(remark)]
    words = words_of(re.sub(r"[(\[].*?[)\]]", " ", text))
    unit = next((UNIT_OF[word] for word in remarks if word in UNIT_OF), None)
    if words and words[-1] in UNIT_OF and (len(words) > 1 or len(words[-1]) > 1):
        unit = unit or UNIT_OF[words[-1]]
        words = words[:-1] or words
    name = "".join([word for word in words if word not in _FILLERS] or words)
    return _CHINESE_SUFFIX.sub("", name), unit


@cache
def spellings(names: str) -> frozenset[str]:
    return frozenset(split_header(name)[0] for name in names.split(",") if name)


def is_known(header: str) -> bool:
    name = split_header(header)[0]
    roles = (role for table in _TABLES for role in table.values())
    return any(name in spellings(role.names) or name in spellings(role.hints) for role in roles)
