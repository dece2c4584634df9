"""Finding bad stations: those that disagree with their neighbours, or with the DEM.

Lengths are in m and anomalies in mGal. docs/checking-stations.md describes the method.

    survey       what is known of the stations, and the limit from which one is a suspect
    ground       the DEM at and round each station
    neighbours   predicts each station from its neighbours, by kriging
    relief_fit   the part of the misfits that follows the relief
    misfits      both disagreements and their usual sizes, with the worst stations taken out
    causes       whether a wrong height, position or gravity explains them
    duplicates   rows that repeat a place, a name or the values of another
    ranking      the entry point
    reasons      the findings in words
"""
