; A function on lists. A selector on the wrong constructor is unspecified, so the answer must test first.
; expect: solved
(set-logic ALL)
(declare-datatypes ((Chain 1)) ((par (T) ((end) (link (item T) (rest (Chain T)))))))
(synth-fun first-or ((l (Chain Int)) (d Int)) Int)
(declare-var l (Chain Int))
(declare-var x Int)
(declare-var d Int)
(constraint (= (first-or (as end (Chain Int)) d) d))
(constraint (= (first-or (link x l) d) x))
(check-synth)
