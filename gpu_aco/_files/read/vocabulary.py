"""Words found in headings, in lower case and without accents."""

# Identify a job.
JOB = """
job jobs task tasks order orders id ids name names index idx no nr num number ref reference wo po
so mo workorder jobid orderid jobno orderno ticket serial row sn sno srno lp pos unnamed code key
auftrag auftrage aufgabe nummer lfd tache taches travail commande ordre numero nom trabajo
tarea tareas pedido orden nombre codigo tarefa trabalho ordem encomenda nome lavoro ordine commessa
codice taak opdracht naam zadanie zadania zlecenie zamowienie numer nazwa kod zakazka uloha cislo
nazev jobb namn navn tyo tilaus nimi siparis gorev feladat rendeles sorszam pekerjaan pesanan nama
заказ задача задание работа деталь номер название наименование замовлення
工件 工單 編號 序號 名稱 任務
订单 訂單 任务 作业 编号 序号 名称 工单 ジョブ 注文 番号 작업 주문 번호
"""
# Can name a job too, but may repeat.
PRODUCT = """
product products part parts item items sku article model batch lot produkt artikel teil los charge
bezeichnung produit producto articulo pieza lote produto artigo peca prodotto articolo lotto wyrob
vyrobek urun изделие продукт артикул 产品 產品 製品 品名 제품
"""
QUANTITY = """
quantity quantities qty qnty pcs pieces units count amount volume demand copies menge anzahl stuck
stk stueck quantite qte cantidad cant unidades piezas quantidade qtd qtde quantita qta pezzi aantal
ilosc sztuk szt liczba pocet mnozstvi antal antall maara kpl adet miktar mennyiseg darab jumlah
количество кол шт кількість 数量 數量 批量 個数 수량
"""
TOTAL = """
all total totals subtotal sum sums overall summe gesamt insgesamt zwischensumme somme totaux totale
totali suma soma somma totales totaal som razem lacznie ogolem celkem soucet summa totalt yhteensa
toplam osszesen итого всего сумма разом 合计 总计 合計 總計 小计 합계
"""
STATISTIC = """
average avg mean median min max minimum maximum std stdev mittelwert durchschnitt moyenne promedio
media gemiddelde srednia среднее 平均
"""
# Say something about a job that is not a processing time.
OTHER = """
due duedate dd deadline deadlines date dates day days week weeks month year release released ready
arrival start end eta promised required requested needed priority priorities prio pri urgency urgent
rush rank ranking importance weight weights wt wgt kg lb lbs mass penalty tardiness lateness slack
earliness cost costs price value revenue profit margin eur usd gbp rate customer client cust account
supplier note notes comment comments remark remarks description desc status type category class
family group size length width height depth thickness diameter area mm cm material grade version rev
revision sequence seq position shift lead takt makespan flowtime completion score percent
pct temperature speed capacity stock zip postcode phone barcode ean invoice drawing level seed wait
termin frist fallig faellig datum woche kw tag tage gewicht gewichtung kunde preis kosten wert lange
breite hohe dicke bemerkung notiz kommentar dringlichkeit rang reihenfolge freigabe
echeance delai livraison semaine jour jours poids prix cout valeur remarque commentaire urgence
longueur largeur fecha entrega plazo vencimiento semana dia dias peso precio costo coste valor
cliente nota notas observaciones data prazo preco custo scadenza consegna prezzo settimana klant
prijs opmerking levering waga priorytet klient cena koszt uwagi tydzien vaha hmotnost poznamka vikt
vaegt vekt kund pris paino hinta asiakas tarih tarihi teslim oncelik agirlik musteri fiyat hatarido
suly tanggal berat harga срок дата вес приоритет клиент заказчик цена стоимость примечание термін
вага пріоритет 交期 交货期 日期 截止 权重 重量 优先 客户 备注 价格 納期 優先 顧客 備考 重み
类型 類型 类别 類別 种类 種類 權重 客戶 備註 價格 납기 우선 가중치 무게 고객 비고
predecessor successor pred succ precedence dependency dependencies depends prerequisite skill skills
efficiency utilisation utilization availability available yield scrap energy power kwh emission
budget salary wage duedates tardy late early overdue idle waiting turnaround vorganger
nachfolger predecesor predecesora precedente poprzednik предшественник 紧前
"""
# Counted for a job, unless numbered as in "Worker 2", who is a stage of the line.
PEOPLE = """
worker operator staff crew people person persons employee manpower headcount personnel workforce
technician arbeiter mitarbeiter personal ouvrier operateur effectif operario trabajador trabajadores
operador operadores funcionario pracownik pracownicy pracownikow pekerja isci
рабочие рабочих 工人 人数
"""
# Label a row that describes the machines.
SETTING = """
capacity capacities speed efficiency availability available setup changeover cost rate shift buffer
transport downtime maintenance uptime oee utilisation utilization stage kapazitat rustzeit
capacidad capacidade capacite velocidad
"""
# Label data that is not processing times.
OTHER_DATA = """
setup changeover sij sijk ssd sdst due duedate dd deadline weight release priority sequence order
permutation solution result schedule completion start end finish optimal optimum makespan cmax neh
transport lag cost route routing idle waiting reldue
"""
JOB_COUNT = """
jobs tasks orders products items parts nbjobs numjobs trabajos tareas tarefas taches auftrage zadan
"""
MACHINE_COUNT = """
machines stages stations processors workstations mach mch mc nbmachines nummachines maquinas
maschinen maszyn macchine mesin станков машин
"""
# German, Dutch and Nordic headings run their words together. By kind.
COMPOUNDS = {
    "total": r"gesamt.*",
    "other": r"(priori[td]|liefer).*|.*(termin|datum|dato|frist|gewicht|preis|kosten)",
    "job": r".*(nummer|nr)",
    "quantity": r".*(menge|zahl|grosse|groesse)",
}
# As likely to be a stage of the line as a fact about the job.
DOUBTFUL = """
setup changeover delivery transport buffer queue delay color colour rustzeit rusten rustung reglage
packs packages plates prints labels loads rolls casts cuts
"""
MACHINE = """
machine machines mach mc stage stages station stations workstation workcenter workcentre resource
center centre operation operations op process processor step wc maschine maschinen anlage stufe
arbeitsplatz arbeitsgang poste etape maquina maquinas etapa estacion operacion recurso macchina
fase maszyna maszyny stanowisko operacja stroj maskin kone makine gep mesin станок машина операция
этап верстат 机器 机床 设备 工序 機械 機器 工程 기계 설비 공정
"""
STEP = "step seq sequence op operation stage position pos arbeitsgang stufe etapa etape etap fase"
DURATION = """
time times duration durations dur processing proc ptime pt runtime minutes minute mins hours hour
hrs seconds secs sec zeit dauer bearbeitungszeit minuten stunden temps duree tiempo duracion minutos
tiempos tempos zeiten czasy
horas tempo duracao durata tijd duur czas cas doba tid aika sure время длительность 时间 時間 시간
"""
# Work done on a line. These also count with the endings -s, -ing, -er and -ed.
PROCESS = """
saw drill paint cut mill lathe turn grind weld bend press punch stamp sand polish wash clean dry
oven bake cure cool heat furnace kiln coat plate prime varnish spray assemble assembly pack package
test inspect inspection check qc qa print bind fold trim laminate glue sew dye mix fill label seal
wrap mould mold cast forge laser cnc router route plane edge finish prep pick weigh sort load ship
deburr bore hone etch solder reflow anneal extrude roll shear cook proof robot booth autoclave
sage sagen bohren frasen drehen schleifen lackieren schweissen montage ofen prufen verpacken
zuschnitt scie sciage percage peinture decoupe soudure four corte sierra taladro pintura soldadura
horno montaje taglio foratura verniciatura forno pila ciecie wiercenie malowanie резка покраска
"""
UNITS = {
    "s": "s sec secs second seconds sek",
    "min": "min mins minute minutes minuten minutos мин",
    "h": "h hr hrs hour hours std stunden horas godz ч",
    "d": "day days",
}
FILLER = "of the in per at on by for to de del la le du da di do im pro j i"
# What a heading suggests, by option. The first that fits wins.
SUGGESTIONS = {
    "": r"amount|balance|cost|price|penalty|qty|quantity|weeks?|wk|kw|months?|year|kg|lbs?"
    r"|status|past",
    "release": r"release[ds]?|releasedates?|ready|arrival|available|earliest|not before"
    r"|freigabe\w*|starttermin|^r( j)?$",
    "due": r"due|duedates?|^d( j|d)?$|deadlines?|promised?"
    r"|(ship|needed|need|deliver|finish|required) by"
    r"|(delivery|ship|required|requested|need) date|(liefer|end|fertig|wunsch)?termin|liefer(datum"
    r"|frist)|frist|fa?e?llig\w*|echeance|delai|livraison|entrega|vencimiento|plazo|prazo|scadenza"
    r"|consegna|leverdatum|срок|термін|\w*(交期|交货期|截止|納期|납기)\w*",
    "weights": r"weights?|^w( j)?$|prio|priori\w+|importance|gewichtung"
    r"|权重|權重|优先\w*|優先\w*|重み",
    "setup": r"set ?up(times?|s)?|change ?overs?|ru?e?stzeit|rusten|reglage|ssd|sdst|s ?ijk?"
    r"|\w*(换模|換模|换型|切换|准备时间|段取)\w*",
    "products": r"family|familie|colou?r|recipe",
    "max_waits": r"(max|maximum|longest) wait",
    "waits": r"waits?|transport",
    "sublots": r"sub ?lots",
    "after": r"after|predecessors?|depends|follows|vorga?e?nger",
    "first": r"frozen|locked",
}
