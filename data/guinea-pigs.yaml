title: Survival of guinea pigs infected with tubercle bacilli
unit: days
source: Bjerkedal (1960)
