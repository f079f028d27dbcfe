"""Judge clusters against a known truth and against Splink and DuckDB: linkage_quality.py MSTX DIRECTORY.

Two generated tables are linked with and without --one-per-source. The same pairs then go into a store over three
nights, and the numbers that --previous keeps are compared with those of a query.
"""

import subprocess
import sys
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
from splink import DuckDBAPI, Linker, SettingsCreator

PEOPLE = 50_000
THRESHOLD = 0.5
ENDS = "source_dataset_l+unique_id_l,source_dataset_r+unique_id_r,match_probability"

# A cluster keeps an old number if each is the other's largest overlap. The rest follow the highest old number.
KEPT_NUMBERS = """
WITH labels AS (SELECT *, row_number() OVER (ORDER BY length(label), label) AS place FROM plain),
shared AS (
    SELECT old.cluster AS old, labels.cluster AS new, count(*) AS size, min(place) AS first
    FROM labels JOIN old USING (label) GROUP BY ALL),
kept AS (
    SELECT old, new FROM shared
    QUALIFY row_number() OVER (PARTITION BY old ORDER BY size DESC, first) = 1
        AND row_number() OVER (PARTITION BY new ORDER BY size DESC, first) = 1),
fresh AS (
    SELECT new, (SELECT max(cluster) FROM old) + row_number() OVER (ORDER BY new) AS number
    FROM (SELECT DISTINCT cluster AS new FROM labels) ANTI JOIN kept USING (new))
SELECT coalesce(old, number) AS cluster
FROM labels LEFT JOIN kept ON cluster = kept.new LEFT JOIN fresh ON cluster = fresh.new ORDER BY place
"""


def scored_pairs() -> pd.DataFrame:
    """Person i is record i of both tables. A fifth also match someone else, usually less well."""
    random = np.random.default_rng(1)
    people = np.arange(PEOPLE)
    confused = random.choice(PEOPLE, PEOPLE // 5, replace=False)
    others = (confused + random.integers(1, PEOPLE, len(confused))) % PEOPLE
    scores = np.concatenate([random.beta(12, 1, PEOPLE), random.beta(5, 2.5, len(confused))])
    return pd.DataFrame(
        {
            "source_dataset_l": "a",
            "unique_id_l": np.concatenate([people, confused]),
            "source_dataset_r": "b",
            "unique_id_r": np.concatenate([people, others]),
            "match_probability": scores,
        }
    )


def judge(name: str, clusters: pd.DataFrame) -> None:
    """Counts the pairs of one record from each table that share a cluster."""
    sides = [clusters[clusters.source_dataset == source] for source in "ab"]
    linked = sides[0].merge(sides[1], on="cluster")
    right = (linked.unique_id_x == linked.unique_id_y).sum()
    print(f"| {name} | {right / len(linked):.4f} | {right / PEOPLE:.4f} |")


def splink_clusters(pairs: pd.DataFrame) -> pd.DataFrame:
    backend = DuckDBAPI()
    tables = [backend.register(pd.DataFrame({"source_dataset": s, "unique_id": np.arange(PEOPLE)})) for s in "ab"]
    linker = Linker(tables, SettingsCreator(link_type="link_only"), log_level=None)
    predictions = linker.table_management.register_table_predict(backend.register(pairs))
    found = linker.clustering.cluster_using_single_best_links(predictions, ["a", "b"], THRESHOLD)
    return found.as_duckdbpyrelation().df().rename(columns={"cluster_id": "cluster"})


def main(mstx: str, directory: str) -> None:
    work = Path(directory)

    def run(*words: object) -> None:
        subprocess.run([mstx, *map(str, words), "--max", "-q"], cwd=work, check=True)

    pairs = scored_pairs()
    pairs.to_parquet(work / "pairs.parquet")
    print("| Clusters | Precision | Recall |\n|---|---|---|")
    for name, flags in (("`cut`", []), ("`cut --one-per-source`", ["--one-per-source"])):
        run("cut", "pairs.parquet", "--columns", ENDS, "--at", THRESHOLD, "-o", "clusters.csv", *flags)
        judge(name, pd.read_csv(work / "clusters.csv"))
    judge("Splink's single best links", splink_clusters(pairs))

    shuffled = pairs.sample(frac=1, random_state=1)
    for night in range(3):
        shuffled[night::3].to_parquet(work / "night.parquet")
        run("import", "store", "night.parquet", "--columns", ENDS, "--batch", night)
        run("cut", "store", "--at", THRESHOLD, "-o", "plain.csv")
        run("cut", "store", "--at", THRESHOLD, "-o", "new.csv", *(["--previous", "old.csv"] if night else []))
        if night:
            database = duckdb.connect()
            for table in ("plain", "old"):
                database.register(table, pd.read_csv(work / f"{table}.csv"))
            if not database.sql(KEPT_NUMBERS).df().cluster.equals(pd.read_csv(work / "new.csv").cluster):
                sys.exit(f"the numbers of night {night + 1} are not those of the query")
        (work / "new.csv").replace(work / "old.csv")
    print("\nThe numbers of three nights are those of the query.")


if __name__ == "__main__":
    main(*sys.argv[1:])
