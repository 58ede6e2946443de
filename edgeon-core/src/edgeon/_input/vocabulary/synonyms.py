"""Usual headers and sheet names in English, French, German, Spanish, Portuguese and Chinese.

Best first. A header marked ? is so common that it counts only if its values suit the field.
"""

_NODE = (
    "node nodeid nodename location atnode city station noeud nœud ville knoten standort nodo "
    "ciudad nó cidade 节点 所在节点 pop? site? sitio? emplazamiento? 站点?"
)
NAME = "name nom bezeichnung nombre nome 名称"
_MAYBE_NAME = " ".join(f"{word}?" for word in NAME.split())
_STATUS = "status state? statut état zustand estado situação situación 状态"
_COMPUTE = (
    "cpu vcpu vcpus cores core kerne calcul rechenleistung cómputo computação processamento 算力"
)
_COST = (
    "capex nrc openingcost buildcost sitecost cost price investment invest coût prix "
    "investissement kosten preis investition coste costo precio inversión custo preço "
    "investimento 成本 建设成本 造价 投资 价格"
)
_DELAY = "delay latency latence délai latenz laufzeit verzögerung latencia retardo atraso 时延 延迟"
_BANDWIDTH = "bandwidth débit bandepassante bandbreite anchodebanda larguradebanda banda 带宽"
_CAPACITY = "capacity capacité kapazität kapazitaet capacidad capacidade 容量"

PLACE = {
    "lat": "latitude breitengrad latitud breite? 纬度 gpslat gpslatitude sitelatitude",
    "lon": "longitude lng long längengrad longitud länge? 经度 gpslon gpslong gpslongitude "
    "sitelongitude",
    "x_km": "easting eastings rechtswert ostwert utmx x xcoord coordx pointx",
    "y_km": "northing northings hochwert nordwert utmy y ycoord coordy pointy",
    "position": "coordinates? coords? latlon? latlong? latlng? lonlat? gps? pos? coordonnées? "
    "koordinaten? coordenadas? 坐标? 经纬度?",
    "lat_side": "ns? lathemisphere? latdir? latitudedirection?",
    "lon_side": "ew? eo? ow? lonhemisphere? londir? longdir? longitudedirection?",
}
_CEILING = (
    "maxutilisation maxutilization maximumutilisation maximumutilization maximumusage maxutil "
    "utilisationlimit utilizationlimit usagelimit utilisationceiling utilizationceiling ceiling "
    "targetutilisation targetutilization utilisationmax utilisationmaximale maxauslastung "
    "maximaleauslastung utilizaciónmáxima utilizaçãomáxima 最大利用率 利用率上限"
)
_AVAILABILITY = "uptime disponibilité verfügbarkeit disponibilidad disponibilidade 可用性 可用率"
_OFFER = {
    "max_usage": _CEILING,
    "availability": _AVAILABILITY,
    "compute_capacity": "cpucapacity processingcapacity computecap capacitédecalcul capacitécalcul "
    "rechenkapazität capacidaddecómputo capacidadedecomputação capacidadedeprocessamento 算力容量 "
    "计算容量",
    "network_capacity": "networkcap networkingcapacity capacitéréseau netzkapazität "
    "netzwerkkapazität capacidaddered capacidadederede 网络容量",
    "fixed_cost": _COST,
    "running_cost": "opex mrc runningcosts operatingcost operatingcosts operationalcost "
    "recurringcost runningco "  # As a Shapefile cuts it short.
    "coûtdexploitation betriebskosten costeoperativo costooperativo custooperacional 运营成本",
}
_YEAR = "yr fy fiscalyear financialyear forecastyear période année jahr año ano 年份 年度"
HEADERS = {
    "nodes": {
        "id": "nodeid node stationid siteid popid identifier stationno sitecode nodecode noeud "
        "nœud identifiant knoten kennung standortid nodo identificador nó 节点 节点编号 站点编号 "
        "基站编号 code? código? 编号?",
        "name": f"label nodename sitename stationname station site city town {NAME} ville "
        "standort ort stadt ciudad emplazamiento sitio cidade estação estación 节点名称 站点名称 "
        "基站名称 站名 站点 城市 location?",
        "kind": "nodekind nodetype? type? role? sitetype? typ? tipo? 类型?",
        "processing_delay_ms": "processingdelay nodedelay",
        "transit_capacity": "transit forwardingcapacity",
        "uplink": "",
    },
    "links": {
        "id": "linkid edgeid spanid circuitid link identifiant liaison? lien? enlace? 链路编号",
        "a": "source from nodea aend enda start src fromnode sourcenode node1 sitea origin u "
        "startnode fromid sourceid fromsite asite anode sidea terminationa origine de départ "
        "extrémitéa noeuda nœuda von quelle knotena standorta origen desde nodoa extremoa origem "
        "pontaa 起点 源 源节点 a端 本端 起始节点",
        "b": "target to nodeb nodez z bend zend endb endz end dst dest destination tonode node2 v "
        "targetnode siteb sitez endnode toid targetid tosite zsite bsite bnode znode sideb sidez "
        "terminationz vers arrivée extrémitéb noeudb nœudb nach bis ziel knotenb standortb destino "
        "hasta nodob extremob para pontab 终点 宿 目的节点 宿节点 z端 b端 对端 终止节点",
        "length_km": "length distance fibrelength fiberlength linklength routelength cablelength "
        "spanlength dist km routekm fibrekm fiberkm longueur länge laenge entfernung trassenlänge "
        "longitud distancia comprimento extensão 长度 距离 光缆长度",
        "delay_ms": f"{_DELAY} linkdelay propagationdelay onewaydelay onewaylatency rtt rtd "
        "roundtrip roundtriptime roundtripdelay 往返时延",
        "bandwidth": f"linkspeedraw {_CAPACITY} linkcapacity speed linkspeed bw rate? bitrate "
        f"commitrate throughput {_BANDWIDTH} datenrate velocidad velocidade 速率",
        "unit_cost": "costperunit costpermbps",
        "max_usage": _CEILING,
        "availability": _AVAILABILITY,
        "fixed_cost": f"{_COST} linkcost constructioncost costtobuild baukosten",
        "in_service": f"{_STATUS} linkstatus circuitstatus active? existing? planned? proposed?",
        "cost_per_km": "costkm capexperkm capexkm priceperkm coûtparkm kostenprokm",
        "a_lat": "lata latitudea alatitude fromlat startlat lat1",
        "a_lon": "lona longa longitudea alongitude fromlon startlon lon1",
        "b_lat": "latb latitudeb blatitude tolat endlat lat2 latz zlat",
        "b_lon": "lonb longb longitudeb blongitude tolon endlon lon2 lonz zlon",
    },
    "sites": _OFFER
    | {
        "id": f"siteid site sitename {_MAYBE_NAME}",
        "node": _NODE,
        "status": f"{_STATUS} sitestatus existing existant bestand vorhanden existente 现有 "
        "forbidden? excluded? candidate? required? mandatory?",
        "replaces": "replacessite replacementfor upgradeof upgrades enlarges remplace ersetzt "
        "reemplaza sustituye substitui 替换",
        "size": "",
    },
    "demands": {
        "id": f"demandid demand? {_MAYBE_NAME}",
        "node": f"{_NODE} siteid stationid",
        "compute": f"computedemand {_COMPUTE} computeload processingdemand 算力需求",
        "network": "networkdemand traffic networkload peaktraffic trafic verkehr datenverkehr "
        "tráfico tráfego 流量 业务量",
        "ultra_low_latency": "ull urllc lowlatency",
        "max_delay_ms": "maxdelay maxlatency delaylimit latencylimit latencemax latencemaximale "
        "maxlatenz maximalelatenz latenciamax latenciamáxima 最大时延 时延要求",
        "backups": "backup",
        "backup_mode": "backuptype redundancymode redundancytype standbymode modedesecours "
        "redundanzart mododerespaldo 备份方式",
        "home": "currentsite homesite currentnode homenode currenthost currentlyservedby "
        "currentpop currentdc currentedge currentedgesite siteactuel "
        "aktuellerstandort sitioactual siteatual 当前站点 归属站点",
        "move_cost": "movingcost migrationcost rehomingcost costtomove coûtdemigration "
        "migrationskosten costedemigración custodemigração 迁移成本",
        "growth": "growthrate annualgrowth annualgrowthrate yearlygrowth growthperyear growthpa "
        "growthfactor trafficgrowth yoy yoygrowth cagr croissance wachstum crecimiento crescimento "
        "增长率",
        "first_year": "startyear launchyear launch fromyear "
        "yearoflaunch lancement startjahr lanzamiento lançamento 起始年份",
        "year": f"{_YEAR} period",
        "time": "hour hourofday timeofday timestamp datetime date day weekday week month quarter "
        "interval timeslot heure jour mois stunde uhrzeit datum monat hora fecha mes 小时 时间",
        "protection": "protectiontype? protectionlevel? protectagainst? diversity? resilience? "
        "schutz? protección? proteção? 保护?",
    },
    "periods": {
        "year": f"{_YEAR} period id phase",
        "budget": "capex capexbudget capexlimit annualbudget maxspend spendinglimit presupuesto "
        "orçamento 预算",
        "max_new_sites": "maximumnewsites mostnewsites newsitesmax newsiteslimit maxbuilds "
        "buildlimit maxsitebuilds",
    },
    "areas": {},
    "sizes": _OFFER
    | {
        "id": f"size {NAME} model taille größe tamaño tamanho porte 规格 型号 type?",
        "kinds": "nodekinds nodekind kind nodetypes nodetype allowedat hosts typesdenoeud "
        "knotentyp tipodenodo tipodenó 节点类型",
    },
}
# Columns that mean one more thing in their own table than they do on a node.
_OWN_OFFER = {
    "compute_capacity": f"compute {_COMPUTE}",
    "network_capacity": f"network {_BANDWIDTH} throughput réseau netz netzwerk red rede 网络",
}
_YEARS = {
    "first_year": "availablefrom yearavailable availableyear availabilitydate earliestyear "
    "readyforservice rfs rfsyear rfsdate startyear fromyear launchyear launch disponibleàpartirde "
    "verfügbarab disponibledesde disponívelapartirde 起始年份",
    "last_year": "endoflife eol eolyear eoldate endoflifeyear endoflifedate endofservice "
    "availableuntil leaseend leaseexpiry findevie lebensende findevidaútil fimdevida 退网年份",
}
IN_OWN_TABLE = {
    "sites": _OWN_OFFER | _YEARS,
    "sizes": _OWN_OFFER | _YEARS,
    "links": _YEARS,
    "demands": {
        "network": _BANDWIDTH,
        "max_delay_ms": _DELAY,
        "in_service": "status? state?",
        "home": "servingsite servedby servedfrom",  # On a node's row, these may be its uplink.
    },
}
SETTING_NAMES = {
    "max_delay_ms": HEADERS["demands"]["max_delay_ms"] + " maximumlatency maximumdelay",
    "ultra_low_delay_ms": "ultralowdelay ultralowlatency urllclatency",
    "budget": "presupuesto orçamento 预算",
    "currency": "devise monnaie währung moneda moeda 货币",
    "max_sites": "maximumsites maxnumberofsites",
    "move_cost": HEADERS["demands"]["move_cost"],
} | {
    f"max_{owner}_usage": " ".join(
        f"max{owner}{word} maximum{owner}{word} {owner}max{word} {owner}{word}limit {owner}ceiling"
        for word in ("utilisation", "utilization", "usage")
    )
    for owner in ("site", "link")
}

# The first that a sheet's name mentions wins, so that "Site links" holds links.
SHEET_NAMES = {
    "settings": "setting parameter paramètre réglage einstellungen parámetro ajuste configuración "
    "configurações 参数 设置",
    "sizes": "size catalogue catalog taille größen groessen katalog tamaño tamanho catálogo 规格",
    "candidates": "candidate candidat kandidaten candidato datacenter datacentre rechenzentren "
    "候选",
    "links": "link edge span circuit lien liaison tronçon verbindungen strecken leitungen kanten "
    "enlace tramo ligações trecho 链路 光缆",
    "demands": "demand traffic load slice demande trafic besoin bedarf nachfrage verkehr demanda "
    "tráfico tráfego 需求 业务 user customer subscriber",
    "sites": "site standorte emplazamiento sitio 站点",
    "nodes": "node vertex vertice station pop noeud nœud knoten nodo estaciones nó estações 节点 "
    "基站",
}
PERIODS = "period budget year période jahre periodo presupuesto orçamento 预算"
REQUESTS = (
    "service request flow traffic demand trafic flux verkehr tráfico tráfego demanda 业务 流量"
)
PROFILES = "profile shape pattern curve profil lastprofil courbe perfil perfiles curva 曲线"
CASES = "scenario case variant forecast scénario szenario escenario cenário"
VARIANTS = (
    "low base high mid medium central baseline expected pessimistic optimistic conservative "
    "aggressive worst best p10 p50 p90 bas haut niedrig mittel hoch bajo medio alto baixo 低 中 高"
)
HOURS = "hour heure stunde hora 小时"
UNITS = "unit uom unité einheit unidad unidade 单位"
COMPUTE = "cpu vcpu vcore core compute kerne rechenleistung cómputo 算力"
LOAD = (
    "traffic demand load busy usage need trafic besoin verkehr bedarf tráfico tráfego demanda "
    "流量 需求"
)
CAPACITY = f"{_CAPACITY} {_BANDWIDTH} bw speed backhaul port link line"
MEASURED = "avg average mean measured current actual min minimum"
SERVICES = "service slice application app dienst servicio serviço"
TOTALS = (
    "total subtotal grandtotal sum totaux soustotal somme summe gesamt zwischensumme gesamtsumme "
    "gesamtergebnis ergebnis totale totales suma soma totais 合计 小计 总计 汇总"
)
# Words that leave a figure's meaning as it is: "Peak traffic", "Fibre distance", "Sum of CPU".
FILLERS = (
    "peak busy hour bh demand sum of total fibre fiber route path cable available installed "
    "required req needed build pointe besoin disponible installé totale verfügbar installiert "
    "pico instalada contratada disponível requerida de du installée installierte instalado "
    "equipped verfügbare"
)
IN_USE = (
    "used free spare load utilisation utilization utilised utilized occupied reserved remaining "
    "utilisé utilisée occupée libre belegt belegte genutzt genutzte frei freie usado usada "
    "utilizado utilizada ocupada livre 已用 剩余"
)
INSTALLED = "installed equipped installé installée installiert installierte instalada instalado"
PART_OF_CAPACITY = (
    f"{IN_USE} available required needed peak disponible verfügbar verfügbare disponível requerida"
)
# Headers of columns that sort rows into a few groups without saying whether they are in service.
GROUPINGS = (
    "region area zone district province county country city town market cluster ring network "
    "owner ownership operator provider carrier supplier vendor manufacturer contractor customer "
    "funder type kind class category tier level layer role technology tech medium media material "
    "model protocol band colour color name label note comment remark description contact manager "
    "team unit currency direction protection priority deployment source address "
    "pays ville département propriétaire opérateur fournisseur technologie catégorie nom remarque "
    "commentaire gebiet land bundesland stadt eigentümer betreiber anbieter hersteller typ art "
    "technik kategorie bemerkung bemerkungen kommentar zona provincia país ciudad propietario "
    "operador proveedor fabricante tipo tecnología categoría medio nombre nota observaciones "
    "comentario região cidade proprietário operadora fornecedor meio nome observações "
    "区域 地区 城市 厂家 厂商 运营商 产权 类型 技术 名称 备注"
)
IDENTIFIERS = (
    "id fid gid objectid uuid code no nr num number index key ref zip postcode plz cp cep insee "
    "phone tel year date created updated version mcc mnc código numéro año ano jahr année 编号 序号"
)
