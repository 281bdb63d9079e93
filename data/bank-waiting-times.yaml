title: Bank customers' waiting times
unit: minutes
source: Ghitany, Atieh and Nadarajah (2008)
