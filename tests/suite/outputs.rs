//! No flag that writes a file overwrites a problem.

use crate::support::*;

#[test]
fn a_problem_after_an_output_flag_stays_as_it_is() {
    let scratch = Scratch::new();
    let utf16: Vec<u8> = format!("\u{feff}{SUCCESSOR}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let problems: [(&str, &[u8]); 5] = [
        ("p.sl", SUCCESSOR.as_bytes()),
        ("no-extension", b"\n; clauses\n(assert true)(check-sat)"),
        ("typo.sl", b"synth-fun f () Int)"),
        ("wide.txt", &utf16),
        ("rules.json", b"(grammar ((I Int (1))))"),
    ];
    for (name, content) in problems {
        let path = scratch.write(name, content);
        for args in [&["--stats"][..], &["--certificate"], &["enumerate", "-", "-n", "1", "--stats"]] {
            let ran = synrg(&[args, &[&path]].concat(), SUCCESSOR);
            assert!(ran.code == Some(2) && ran.err.contains("would overwrite"), "{name}: {ran:?}");
            assert_eq!(std::fs::read(&path).unwrap(), content);
        }
    }
}

#[test]
fn earlier_outputs_are_replaced_unless_they_are_inputs() {
    let scratch = Scratch::new();
    let (stats, proof) = (scratch.path("stats.json"), scratch.path("proof.smt2"));
    for _ in 0..2 {
        assert_eq!(response(&["--stats", &stats, "--certificate", &proof], SUCCESSOR), SUCCESSOR_ANSWER);
    }
    std::fs::hard_link(&proof, scratch.path("link")).unwrap();
    let ran = synrg(&["--certificate", &scratch.path("link"), &proof], "");
    assert!(ran.code == Some(2) && ran.err.contains("an input of this run"), "{ran:?}");
    let ran = synrg(&["--stats", &scratch.path("new"), "--certificate", &scratch.path("./new")], SUCCESSOR);
    assert!(ran.code == Some(2) && ran.err.contains("the file of --stats"), "{ran:?}");
    #[cfg(unix)]
    assert_eq!(response(&["--stats", "/dev/null", "--certificate", "/dev/null"], SUCCESSOR), SUCCESSOR_ANSWER);
}

#[test]
fn a_dump_is_not_solved_into_its_own_folder() {
    let scratch = Scratch::new();
    response(&["--dump", &scratch.path("dump")], SUCCESSOR);
    let dumped = files_under(scratch.path("dump").as_ref()).remove(0);
    std::fs::write(&dumped, SUCCESSOR).unwrap();
    assert_eq!(synrg(&["--dump", &scratch.path("dump"), dumped.to_str().unwrap()], "").code, Some(2));
    assert_eq!(std::fs::read_to_string(&dumped).unwrap(), SUCCESSOR);
}

#[test]
fn beside_other_flags_of_cvc5_stats_is_its_switch() {
    let scratch = Scratch::new();
    let problem = scratch.write("p.sl", SUCCESSOR);
    assert_eq!(response(&["--lang=sygus2", "--stats", &problem], ""), SUCCESSOR_ANSWER);
    assert_eq!(response(&["--lang=sygus2", "--stats", &scratch.path("s.json"), &problem], ""), SUCCESSOR_ANSWER);
    assert!(scratch.read("p.sl") == SUCCESSOR && scratch.read("s.json").contains("\"rows\""));
}
