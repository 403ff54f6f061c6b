"""The legal forms of companies, short and spelt out, and where in a name each may stand."""

import re

from streamer.values.text import phrases, wordset

# Short forms, without their dots and spaces. Many are words too, so they count only at the end.
LAST = wordset("""
    ltd limited inc incorporated llc llp lllp lp plc corp corporation co company pc pllc pty pte
    pvt cic ulc dac clg teo gmbh mbh gesmbh ggmbh ag kg kgaa ohg gbr ug ev eg ek se sa sas sasu
    sarl eurl snc sci scs scop selarl sprl bvba cvba asbl vzw cie cia srl srls spa sapa sl slu sau
    sac eirl ltda limitada lda eireli epp sadecv sabdecv sapidecv sderl sderldecv bv nv vof oy oyj
    ky ab hb as asa aps ehf hf ou uab sia spzoo spk spj ska sro spolsro doo dd kft zrt nyrt bt ood
    eood ooo oao zao pao ao tov too ae epe ike oe sti ltdsti sdnbhd bhd berhad tbk jsc ojsc cjsc
    pjsc kk gk fze fzco fzllc fzc wll tnhh
""")
# These come first in their own countries.
FIRST = wordset("""
    ooo oao zao pao ao ip tov pat prat fop too chp pt cv uab sia ou ab oy sarl sas sasu eurl sci
    snc gmbh llc jsc ojsc cjsc pjsc llp cty ctcp
""")
# These mean nothing else, so they count wherever they stand.
ANYWHERE = phrases("""
    gmbh, llc, ltd, inc, sarl, ltda, tnhh, sp z oo, sp z o o,
    limited liability company, limited liability partnership, limited partnership,
    public limited company, private limited, proprietary limited, pty limited, pvt limited,
    joint stock company, open joint stock company, closed joint stock company,
    public joint stock company, professional corporation, community interest company,
    Gesellschaft mit beschränkter Haftung, Gesellschaft mit beschraenkter Haftung,
    Gesellschaft mbH, Aktiengesellschaft, Kommanditgesellschaft, offene Handelsgesellschaft,
    Unternehmergesellschaft, haftungsbeschränkt, eingetragener Verein,
    eingetragene Genossenschaft, Gesellschaft bürgerlichen Rechts,
    société anonyme, société à responsabilité limitée, société par actions simplifiée,
    société par actions simplifiée unipersonnelle, société en nom collectif,
    société civile immobilière, entreprise unipersonnelle à responsabilité limitée,
    sociedad anónima, sociedad limitada, sociedad de responsabilidad limitada, de capital variable,
    sociedad por acciones, sociedad por acciones simplificada, sociedad anónima cerrada,
    sociedad cooperativa, unipersonal, sociedade anônima, sociedade limitada, sociedade por quotas,
    unipessoal, società per azioni, società a responsabilità limitata, società in nome collettivo,
    società a responsabilità limitata semplificata, società in accomandita semplice,
    società cooperativa, besloten vennootschap, met beperkte aansprakelijkheid,
    naamloze vennootschap, vennootschap onder firma, aktiebolag, aktiebolaget, handelsbolag,
    aksjeselskap, allmennaksjeselskap, aktieselskab, anpartsselskab, osakeyhtiö,
    julkinen osakeyhtiö, osaühing, aktsiaselts, uždaroji akcinė bendrovė, akcinė bendrovė,
    sabiedrība ar ierobežotu atbildību, akciju sabiedrība,
    spółka z ograniczoną odpowiedzialnością, spółka z oo, spółka akcyjna, spółka jawna,
    spółka komandytowa, spółka cywilna, společnost s ručením omezeným, akciová společnost,
    spoločnosť s ručením obmedzeným, akciová spoločnosť, korlátolt felelősségű társaság,
    zártkörűen működő részvénytársaság, nyilvánosan működő részvénytársaság, részvénytársaság,
    betéti társaság, societate cu răspundere limitată, societate pe acțiuni,
    društvo s ograničenom odgovornošću, društvo sa ograničenom odgovornošću, dioničko društvo,
    družba z omejeno odgovornostjo, anonim şirketi, limited şirketi,
    общество с ограниченной ответственностью, акционерное общество,
    открытое акционерное общество, закрытое акционерное общество, публичное акционерное общество,
    индивидуальный предприниматель, товарищество с ограниченной ответственностью,
    obshchestvo s ogranichennoi otvetstvennostiu, товариство з обмеженою відповідальністю,
    акціонерне товариство, приватне акціонерне товариство, публічне акціонерне товариство,
    приватне підприємство, дружество с ограничена отговорност, акционерно дружество,
    ανώνυμη εταιρεία, ανώνυμος εταιρεία, εταιρεία περιορισμένης ευθύνης,
    công ty, công ty cổ phần, công ty cp, trách nhiệm hữu hạn, một thành viên, tnhh mtv,
    perseroan terbatas, sendirian berhad, kabushiki kaisha, kabushiki gaisha, godo kaisha,
    บริษัท, จำกัด, มหาชน, شركة, ذات مسؤولية محدودة, ذ م م, ش م ع, ش م م, المحدودة,
    سهامی خاص, سهامی عام, با مسئولیت محدود, شرکت, בעמ, בע מ, प्राइवेट लिमिटेड, लिमिटेड
""")
# In scripts without spaces a form is part of a word.
UNSPACED = re.compile(
    r"股份有限公司|有限责任公司|有限責任公司|有限公司|株式会社|株式會社|有限会社|合同会社"
    r"|주식회사|유한회사|[(（][株有주유][)）]|[㈱㈲㈜]"
)
