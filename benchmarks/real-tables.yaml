# The right reading of each table, model-labelled from its package's help page: its columns, and the rest of its sidecar.
# Where a study has several endpoints, its main one is given. `recurs` names an id with several rows that are not spells,
# `clock` a column of clock times, and `outcomes` the columns that were only known after the start, which are no covariates.
KMsurv.alloauto: {time: time, status: delta}
KMsurv.allograft: {time: time, status: rejection, event: 1, recurs: patient}
KMsurv.azt: {time: age, entry: ageentry, status: death}
KMsurv.baboon: {time: time, status: observed, event: 1, left_censored: 0, clock: time}
KMsurv.bcdeter: {lower: lower, upper: upper}
KMsurv.bfeed: {time: duration, status: delta}
KMsurv.bmt: {time: t2, status: d3, event: 1, outcomes: [d1, d2, t1, ta, da, tc, dc, tp, dp]}
KMsurv.bnct: {time: time, status: death}
KMsurv.btrial: {time: time, status: death}
KMsurv.burn: {time: T3, status: D3, event: 1}
KMsurv.channing: {time: age, entry: ageentry, status: death}
KMsurv.drug6mp: {time: t2, status: relapse}
KMsurv.drughiv: {time: time, status: delta}
KMsurv.hodg: {time: time, status: delta}
KMsurv.kidney: {time: time, status: delta}
KMsurv.kidrecurr: {time: time1, status: infect1, event: 1}
KMsurv.kidtran: {time: time, status: delta}
KMsurv.larynx: {time: time, status: delta}
KMsurv.lung: {time: time, status: death}
KMsurv.pneumon: {time: chldage, status: hospital, event: 1}
KMsurv.psych: {time: time, status: death}
KMsurv.rats: {time: time, status: tumor, event: 1, recurs: litter}
KMsurv.std: {time: time, status: rinfct, event: 1}
KMsurv.tongue: {time: time, status: delta}
KMsurv.twins: {time: age, status: death, recurs: id}
MASS.Aids2: {start: diag, end: death, status: status, event: D, zero_times: {below: 1}}
MASS.Melanoma: {time: time, status: status, event: 1}
MASS.VA: {time: stime, status: status}
MASS.gehan: {time: time, status: cens, event: 1, recurs: pair}
MASS.leuk: {time: time}
MASS.motors: {time: time, status: cens, event: 1}
boot.aircondit: {time: hours}
boot.aml: {time: time, status: cens, event: 1}
boot.hirose: {time: time, status: cens, event: 1}
boot.poisons: {time: time}
survival.bladder2: {count: none, time: stop, entry: start, status: event, id: id, repeated: first}
survival.capacitor: {time: time, status: status}
survival.cgd: {time: tstop, entry: tstart, status: status, id: id, repeated: first}
survival.diabetic: {time: time, status: status, recurs: id}
survival.flchain: {time: futime, status: death, zero_times: {below: 1}, outcomes: [chapter]}
survival.gbsg: {time: rfstime, status: status}
survival.genfan: {time: hours, status: status}
survival.heart: {time: stop, entry: start, status: event, id: id, repeated: first}
survival.ifluid: {time: time}
survival.imotor: {time: time, status: status}
survival.jasa: {time: futime, status: fustat, zero_times: {below: 1}, outcomes: [reject, transplant]}
survival.kidney: {time: time, status: status, recurs: id, outcomes: [frail]}
survival.lung: {time: time, status: status, event: 2}
survival.mgus: {time: futime, status: death}
survival.mgus2: {time: futime, status: death}
survival.myeloid: {time: futime, status: death}
survival.myeloma: {time: futime, entry: entry, status: death}
survival.nafld1: {time: futime, status: status}
survival.nwtco: {time: edrel, status: rel, event: 1}
survival.ovarian: {time: futime, status: fustat}
survival.pbc: {time: time, status: status, event: 2}
survival.pbcseq: {time: futime, status: status, event: 2, id: id, repeated: first}
survival.rats: {time: time, status: status, recurs: litter}
survival.retinopathy: {time: futime, status: status, recurs: id}
survival.rotterdam: {time: dtime, status: death, outcomes: [recur, rtime]}
survival.stanford2: {time: time, status: status}
survival.transplant: {time: futime, status: event, event: [death, ltx, withdraw], zero_times: {below: 1}}
survival.turbine: {time: hours, inspected: inspected, failures: failed}
survival.udca1: {time: futime, status: status}
survival.valveSeat: {time: time, status: status, id: id, repeated: first}
survival.veteran: {time: time, status: status}
lifelines.ACTG175: {time: days, status: cens, event: 1, outcomes: [cd420, cd496, cd820, offtrt, r]}
lifelines.c_botulinum_lag_phase: {lower: lower_bound_days, upper: upper_bound_days}
lifelines.canadian_senators: {time: diff_days, status: observed, zero_times: {below: 1}}
lifelines.dd: {time: duration, status: observed}
lifelines.g3: {time: time, status: event}
lifelines.gbsg2: {time: time, status: cens, event: 1}
lifelines.interval_diabetes: {lower: left, upper: right}
lifelines.lymph_node: {time: rectime, status: censrec, event: 1}
lifelines.lymphoma: {time: Time, status: Censor, event: 1}
lifelines.mice: {lower: l, upper: u}
lifelines.recur: {time: TIME1, entry: TIME0, status: CENSOR, event: 1, id: ID, repeated: first}
lifelines.rossi: {time: week, status: arrest, event: 1}
lifelines.waltons_dataset: {time: T, status: E, event: 1}
surpyval.bofors_steel: {time: x, count: n}
surpyval.framingham: {time: TIMEDTH, status: DEATH, id: RANDID, repeated: first, outcomes: [CVD, MI_FCHD, ANYCHD, STROKE, HOSPMI, ANGINA]}
surpyval.pbc2: {time: years, status: status, event: dead, id: id, repeated: first}
surpyval.support2: {time: d.time, status: death, outcomes: [sfdm2, dnr, hospdead]}
