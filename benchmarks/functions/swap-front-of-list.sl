; Constructors and selectors of a recursive datatype, from examples.
; expect: solved
(set-logic ALL)
(declare-datatype Chain ((end) (link (item Int) (rest Chain))))
(synth-fun f ((c Chain)) Chain ((C Chain) (I Int)) ((C Chain (c end (link I C) (rest C))) (I Int (0 (item C)))))
(constraint (= (f (link 1 (link 2 end))) (link 2 (link 1 end))))
(constraint (= (f (link 5 (link 7 (link 9 end)))) (link 7 (link 5 (link 9 end)))))
(check-synth)
