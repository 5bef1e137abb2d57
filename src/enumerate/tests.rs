//! Streaming, threads and splits leave the same bank.

use super::{Columns, Enumerator, Group, Growth, Language, Parts, Watch};
use crate::{
    properties::script,
    run::{Options, Run, Task},
    term::{Sort, Term, Value},
};
use bumpalo::Bump;

const WORD: Sort = Sort::BitVec(16);

fn language(task: &Task) -> Language {
    let script = script(
        "(synth-fun f ((x (_ BitVec 16)) (y (_ BitVec 16))) (_ BitVec 16)
           ((S (_ BitVec 16) (x y #x0001 (bvnot S) (bvadd S S) (bvmul S S) (bvand S S) (bvlshr S S) (bvsub S S)))))",
    );
    Language::new(script.problem().unknowns[0].grammar.as_ref().unwrap(), &[0], |_, _, _| Ok(false), task)
}

fn groups(points: &[[i64; 2]]) -> Vec<Group> {
    points.iter().map(|point| Group::single(point.map(|it| Value::nth(&WORD, it)).into(), [].into())).collect()
}

fn grown<'a>(
    language: &'a Language,
    arena: &'a Bump,
    task: &Task,
    points: &[[i64; 2]],
    size: u32,
    watch: Watch,
) -> Enumerator<'a> {
    let columns = Columns::new(&Term::params(&[WORD, WORD]), groups(points), false);
    let mut enumerator = Enumerator::new(language, columns, arena, task);
    while enumerator.size() < size {
        assert_eq!(enumerator.grow_watching(watch, &mut |_, _, _| false), Ok(Growth::Grown));
    }
    enumerator
}

const POINTS: [[i64; 2]; 6] = [[3, 5], [1000, 2], [-7, 12345], [4, 4], [31000, 9], [2, -300]];

#[test]
fn a_streamed_size_has_the_same_classes_on_any_number_of_threads() {
    let vectors = |jobs, watch| {
        let (task, arena) = (Run::new(Options { jobs, ..Options::default() }).task("test"), Bump::new());
        let language = language(&task);
        let mut enumerator = grown(&language, &arena, &task, &POINTS, 10, watch);
        assert_eq!(enumerator.stored(0) == enumerator.all(0), matches!(watch, Watch::Vectors));
        assert!(enumerator.store_up_to(0, u32::MAX));
        Vec::from_iter(enumerator.all(0).flat_map(|class| enumerator.vector(0, class).to_vec()))
    };
    let stored = vectors(1, Watch::Vectors);
    assert!(stored == vectors(1, Watch::Terms) && stored == vectors(3, Watch::Terms));
}

#[test]
fn a_new_example_builds_only_what_a_split_makes_new() {
    let (run, arena) = (Run::new(Options::default()), Bump::new());
    let (split_task, fresh_task) = (run.task("split"), run.task("fresh"));
    let (language, totals) = (language(&split_task), |phase| run.stats().row(phase, None).clone());
    let mut split = grown(&language, &arena, &split_task, &POINTS[..2], 5, Watch::Vectors);
    let before = totals("split").built;
    split.refine(groups(&POINTS[2..])).unwrap();
    let fresh = grown(&language, &arena, &fresh_task, &POINTS, 5, Watch::Vectors);
    assert_eq!((split.size(), split.all(0)), (5, fresh.all(0)));
    assert!(totals("split").split > 0 && totals("split").built - before < totals("fresh").built / 2);
}

#[test]
fn the_parts_of_all_nodes_of_a_size_hold_each_class_that_it_gains() {
    let (task, arena) = (Run::new(Options::default()).task("test"), Bump::new());
    let language = language(&task);
    let [mut coarse, fine] =
        [&POINTS[..1], &POINTS].map(|points| grown(&language, &arena, &task, points, 6, Watch::Vectors));
    let (mut parts, mut reached) = (Parts::new(groups(&POINTS), u64::MAX), Vec::new());
    let members = coarse.members(0).map(|member| coarse.member(0, member).1);
    let nodes = coarse.level(0, 6).map(|class| coarse.derivation(0, class)).chain(members);
    for (rule, children) in nodes.map(|(rule, children)| (rule, children.to_vec())).collect::<Vec<_>>() {
        reached.extend(parts.of(&mut coarse, 0, (rule, &children)).unwrap().iter().map(|part| part.vector.clone()));
    }
    // The promise is for values that no smaller term has on the first example.
    let is_new = |&class: &u32| {
        coarse.find(0, &[fine.vector(0, class)[0] & 0xffff]).is_some_and(|it| coarse.size_of(0, it) == 6)
    };
    let gained: Vec<u32> = fine.level(0, 6).filter(is_new).collect();
    assert!(gained.len() > coarse.level(0, 6).len());
    assert!(gained.iter().all(|&class| reached.iter().any(|vector| vector == fine.vector(0, class))));
}
