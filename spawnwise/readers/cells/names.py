"""What a column's name says, in English, Spanish, Portuguese, French, Indonesian and Chinese."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_SECTIONS = re.compile(r"^(.* > |(gr(ou)?p|repeat)\w*/(\w+/)*)(?=[^\W\d])")
_BRACKETS = re.compile(r"[(\[].*?[)\]]")


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _index(lists: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in lists.items() for word in words.split()}


UNITS = _index(
    {
        "mm": "mm millimetre millimetres millimeter millimeters milimetros milimeter 毫米",
        "cm": "cm cms centimetre centimetres centimeter centimeters centimetros sentimeter 厘米 "
        "公分",
        "in": "in inch inches pulgadas polegadas pouces inci 英寸",
        "m": "m metre metres meter meters metros",
    }
)
KINDS = _index(
    {
        "total": "total totale tot tl lt ct pt tlength tlen ltot ltotal 全长 全長",
        "fork": "fork forked fl lf lh cf pc flength flen horquilla furcal furca fourche cagak ljfl "
        "sfl cfl 叉长 叉長 尾叉长",
        "standard": "standard std sl ls lst cp slength slen estandar padrao standar baku 标准体长 "
        "标准长 標準體長",
    }
)
_MARKS = _index(
    {
        "mid": "mid mids midpoint midpoints middle centre center mean marca medio media centro "
        "milieu tengah 组中值 中值",
        "lower": "lower low lo min from start inferior inf desde bawah 下限",
        "upper": "upper high hi max to end superior sup hasta atas 上限",
    }
)
_LENGTH = _words(
    "length lengths len lens lngt lngth lgth lenght lengh talla tallas comprimento comprimentos "
    "compr longueur longueurs taille tailles panjang tl fl sl lt lf lh tlength flength slength "
    "tlen flen slen ltot ltotal ljfl sfl cfl lbin lclass 体长 體長 体長 全长 全長 叉长 叉長 尾叉长 "
    "长度 長度 标准体长 标准长 標準體長 胴长 肛长 壳长 甲长"
)
# These also mean other things: longitude, the size of a sample, a litre.
_PERHAPS_LENGTH = _words(
    "size sizes l ml cl cw lc ls lst longitud largo tamano tamanho comp ukuran bin "
    "bins class classes clase classe kelas interval intervalo selang midpoint midpoints mid mids "
    "lmid lmids 组中值"
)
_INITIALS = _words("ct cf cp pt pc")
_ALONE = _words(
    "cm inch inches lower upper from to desde hasta nilaitengah puntomedio pontomedio 下限 上限"
)
_FILLER = _words(
    "fish of the de do da del a la en em at body pez peixe poisson ikan group range edge limit "
    "bound point punto ponto nilai batas limite carapace shell mantle cefalotorax measured cat "
    "category 组 範圍 范围 分组 区间"
)
_NOT_OF_FISH = _words(
    "type unit units code mesh sample net tow haul vessel boat head weight age count number no n "
    "num nb nr freq frequency sd se cv method tipo maturity gear trawl line otolith gonad"
)
_ROLES = _index(
    {
        "year": "year years yr yrs yy yyyy year4 ano anos anio anno annee annees an tahun thn "
        "年 年份 年度 sampleyear surveyyear catchyear yearcap fishingyear samplingyear",
        "month": "month months mon mm mo mes meses mois bulan bln 月 月份",
        "day": "day dd dia jour hari 日",
        "date": "date dates datetime fecha fechas data tanggal tgl datum "
        "日期 时间 采样日期 调查日期 采样时间 调查时间 yearmonth timestamp sampledate",
        "count": "count counts freq frequency frequencies frecuencia frecuencias frec frequencia "
        "frequence frekuensi effectif effectifs jumlah jumlahikan cantidad conteo ejemplares "
        "individuos individuals quantidade contagem quantity qty abundance abundancia catchno "
        "hlnoatlngt canoatlngt noatlngt numberatlength noatlength nfish nofish numfish fishcount "
        "numberoffish nooffish numberofindividuals numerodeindividuos numerodeejemplares "
        "numerodepeces nombredindividus nombredepoissons cpuenumberperhour "
        "数量 尾数 频数 频率 个数 个体数 數量 尾數 頻數",
        "number": "n number numbers num numero nombre nb nbr no nos nr nro catch ekor f",
        "share": "percent percentage proportion prop pct porcentaje porcentagem pourcentage "
        "persentase 百分比",
        "raised": "raised raisedcount raisednumber raisednumbers raisedfrequency expandedcount "
        "weightedcount",
        "raising": "raisingfactor raising raisefactor rf subfactor expansionfactor expansion "
        "weightingfactor factordeponderacion factordeelevacion factordeexpansion factorelevacion "
        "fatordeexpansao fatordeampliacao facteurdelevation faktorpenaikan faktorpengali 放大系数",
        "measured": "measured nmeasured nummeasured numbermeasured nomeasured fishmeasured nomeas "
        "samplesize nsamp nsamps nsample nsamples inputn effn neff sampled nsampled medidos "
        "nmedidos tamanodemuestra tamanomuestra mesures jumlahsampel 样本量 测量尾数",
        "species": "species spp sp spec speciesname speciescode speciesid spname spcode speccode "
        "sppcode scientificname sciname commonname latinname taxon taxa validaphia aphiaid "
        "validaphiaid scientificnameworms especie especies espece especes nombrecientifico "
        "nomecientifico nomscientifique spesies jenis jenisikan namaikan namaspesies namailmiah "
        "common latin scientific nombrevulgar nombrecomun nomecomum nomcommun namalokal faocode "
        "fishspecies speciestype fishname 种类 物种 鱼种 种名 種類 物種 魚種",
        "genus": "genus genusname",
        "sex": "sex sexcode speciessex gender sexo sexe kelamin jeniskelamin 性别 性別",
        "fleet": "fleet fleets flt fltsvy gear gearid geartype metier fishery survey flota arte "
        "fleetcode gearcode "
        "frota petrecho flottille engin armada alattangkap 渔具 网具 船队",
        "region": "region area zone stock location loc locality lake river subarea division zona "
        "regiao localidad wilayah lokasi daerah wpp 区域 海域 海区 地区",
        "unit": "unit units lengthunit lengthunits unidad unidade unite satuan 单位",
        "length code": "lngtcode lengthcode",
        "length type": "lengthtype typeoflength tipodetalla measurementtype",
        "weight": "weight weights indwgt individualweight wt w wgt wght mass totalweight "
        "bodyweight peso pesototal poids berat bobot 体重 體重 重量",
        "age": "age ages agerings edad idade umur 年龄 年齡",
        "maturity": "maturity mature mat stage madurez maturidade maturacao maturite tkg 成熟度 "
        "性腺成熟度",
        "catch": "landings landing catches captura capturas desembarque desembarques captures "
        "debarquements tangkapan hasiltangkapan produksi yield 产量 渔获量",
        "index": "index cpue abundanceindex indice indeks 指数",
        "id": "id fishid fish pez peixe ikan specimen tag uid fishno fishnumber 编号 序号",
        "one sex": "male males m female females unsexed undetermined indeterminate numf numm "
        "numunsexed macho machos hembra hembras femea femeas femelle femelles indeterminados "
        "jantan betina 雄 雌 雄性 雌性",
    }
)
# Beside one of these words, a word that names a role says something else: `SpecVal`, `egg count`.
_CHANGES_ROLE = _words(
    "cumulative cum acumulada kumulatif birth class group target val validity flag type category "
    "status quality confidence is wp weight wt sex ring rings annuli egg eggs lice parasite "
    "parasites prey hook hooks ray rays raker rakers scale scales vertebrae"
)
_CHINESE = re.compile(
    "|".join(sorted((w for w in {*_LENGTH, *UNITS, *_MARKS} if not w.isascii()), key=len)[::-1])
)
_GLUED = re.compile(
    r"(total|fork|standard|mid|mean|fish|min|max)?(lengths?|len|talla|tl|fl|sl|lt|size)"
    r"(class|bins?|mids?|total|cap)?(mm|cm|in)?"
)


@lru_cache(4096)
def tokens(name: str) -> tuple[str, ...]:
    """A name's words, in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", name[:200].replace("∞", "inf").replace("º", "o"))
    bare = "".join(c for c in letters if not unicodedata.combining(c))
    return tuple(re.findall(r"[a-z]+|\d+|[^\W\da-z_]+", _CAMEL.sub(" ", bare).casefold()))


def key(name: object) -> str:
    """A name without its case, accents, spaces and punctuation."""
    return "".join(tokens(str(name))) or str(name).strip()


def bare_key(name: str) -> str:
    """The key of a name without its unit, or whatever else it has in brackets."""
    words = list(tokens(_BRACKETS.sub(" ", unicodedata.normalize("NFKC", leaf(name)))))
    units = {*UNITS, "g", "gr", "kg", "lb", "t", "mt", "tons", "tonnes", "years", "yr"}
    while len(words) > 1 and words[-1] in units:
        words.pop()
    return "".join(words)


def leaf(name: str) -> str:
    """A name without the sections that a form puts before it, as in `Sample > Length`."""
    return _SECTIONS.sub("", name)


@lru_cache(4096)
def role(name: str) -> str | None:
    """What a column other than the length holds, if its name tells."""
    name = leaf(name)
    if "%" in name:
        return "share"
    if found := _ROLES.get(key(name)) or _ROLES.get(bare_key(name)):
        return found
    roles = {_ROLES.get(word) for word in tokens(name) if len(word) > 3 and word != "data"}
    if _CHANGES_ROLE.intersection(tokens(name)):
        return None
    return next((r for r in ("date", "count", "species", "year") if r in roles), None)


def is_sex(name: str) -> bool:
    """Whether a column is named for one sex. `F` alone may also be a frequency."""
    return role(name) == "one sex" or key(name) == "f"


@dataclass(frozen=True)
class LengthName:
    """What a header says of its lengths. The higher the `rank`, the surer that they are lengths."""

    rank: int = 0
    unit: str | None = None
    kind: str | None = None
    mark: str | None = None
    classes: bool = False


@lru_cache(4096)
def length_name(name: str) -> LengthName:
    """Read a header such as `TL (mm)`, `Length_MM`, `midlength` or `Talla total`."""
    words: list[str] = []
    for word in tokens(_CHINESE.sub(r" \g<0> ", leaf(name))):
        glued = _GLUED.fullmatch(word)
        words += filter(None, glued.groups()) if glued else [word]
    # In `length in mm`, the unit is the last one named.
    unit = next((UNITS[word] for word in words[::-1] if word in UNITS), None)
    if unit in ("in", "m") and words[-1] not in UNITS:
        unit = None
    rest = {w for w in words if not any(w in known for known in (UNITS, KINDS, _MARKS, _FILLER))}
    rest = {word for word in rest - _LENGTH - _PERHAPS_LENGTH if not (unit and word.isdigit())}
    if rest & _NOT_OF_FISH:
        rank = 0
    elif _LENGTH.intersection(words):
        rank = 1 if rest else 3
    else:
        # `CT` is comprimento total, but `ct` is a catch or a count.
        initials = _INITIALS.intersection(words) and (unit or name.isupper())
        perhaps = (
            _PERHAPS_LENGTH.intersection(words) or {key(name), bare_key(name)} & _ALONE or initials
        )
        rank = 2 if perhaps and not rest else 0
    kind = next((KINDS[word] for word in words if word in KINDS), None)
    mark = next((_MARKS[word] for word in words if word in _MARKS), None)
    classes = bool({"bin", "bins", "class", "clase", "classe", "kelas", "interval"} & set(words))
    return LengthName(rank, unit, kind, mark, classes)
