; A string function from a universal constraint, with an escape in a literal.
; expect: solved
(set-logic SLIA)
(synth-fun strip ((s String)) String)
(declare-var s String)
(constraint (= (strip (str.++ "\u{3e} " s)) s))
(check-synth)
