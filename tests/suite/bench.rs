//! `synrg bench` and `synrg report`.
#![cfg(unix)]

use crate::support::*;

fn folder() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("problems/a <b>&,\"c\".sl", SUCCESSOR);
    scratch.write("problems/deeper/impossible.sl", IMPOSSIBLE);
    scratch.write("problems/notes.txt", "not a problem");
    scratch
}

fn bench(scratch: &Scratch, flags: &[&str]) -> Ran {
    synrg(
        &[&["bench", &scratch.path("problems"), "--out", &scratch.path("out"), "--timeout", "60"], flags].concat(),
        "",
    )
}

#[test]
fn answers_are_checked_and_texts_stay_text() {
    let scratch = folder();
    let liar = format!("liar={}", scratch.script("liar", "echo '(define-fun f ((x Int)) Int x)'"));
    let denier = format!("@denier={}", scratch.script("denier", "echo infeasible"));
    let ran = bench(&scratch, &["--config", "plain=--pruning none", "--solver", &liar, "--solver", &denier]);
    assert_eq!(
        (ran.code, &*ran.out),
        (Some(1), "plain: 1 solved, 1 infeasible\nliar: 2 wrong\n@denier: 1 infeasible, 1 wrong\n")
    );
    let (csv, html) = (scratch.read("out/results.csv"), scratch.read("out/report.html"));
    assert!(csv.contains(",'@denier,") && csv.contains("a <b>&,\"\"c\"\".sl\","), "{csv}");
    assert!(html.contains("a &lt;b&gt;&amp;,&quot;c&quot;.sl") && !html.contains("<b>") && !html.contains("http"));
    assert_eq!(html.matches("<svg").count(), 3);
}

#[test]
fn limits_are_kept() {
    let scratch = folder();
    let solvers = [("slow", "sleep 1000"), ("limit", "ulimit -v >&2; exit 9")]
        .map(|(name, body)| format!("{name}={}", scratch.script(name, body)));
    let ran =
        bench(&scratch, &["--timeout", "1", "--memory", "700M", "--solver", &solvers[0], "--solver", &solvers[1]]);
    assert!(ran.out.contains("slow: 2 timeout\nlimit: 2 error"), "{ran:?}");
    assert!(scratch.read("out/results.csv").contains("716800"));
}

#[test]
fn an_interrupted_run_resumes() {
    let scratch = folder();
    let counter = format!("synrg={}", scratch.script("counter", "echo run >> \"$0.log\"; echo fail"));
    bench(&scratch, &["--solver", &counter]);
    let whole = scratch.read("out/results.csv");
    scratch.write("out/results.csv", &whole[..whole.len() - 20]);
    assert_eq!(bench(&scratch, &["--solver", &counter]).out, "synrg: 2 unknown\n");
    assert_eq!((scratch.read("counter.log").lines().count(), scratch.read("out/results.csv").lines().count()), (3, 3));
    assert_eq!(bench(&scratch, &["--solver", &counter, "--timeout", "5"]).code, Some(2));
}

#[test]
fn shards_merge() {
    let scratch = folder();
    let totals = [1, 2].map(|index| {
        bench(&scratch, &["--shard", &format!("{index}/2"), "--out", &scratch.path(&format!("part{index}"))]).out
    });
    assert_eq!(totals, ["synrg: 1 solved\n", "synrg: 1 infeasible\n"]);
    let merged = synrg(&["report", &scratch.path("part1"), &scratch.path("part2"), "--out", &scratch.path("all")], "");
    assert_eq!(merged.out, "synrg: 1 solved, 1 infeasible\n");
    assert_eq!(scratch.read("all/results.csv").lines().count(), 3);
}
