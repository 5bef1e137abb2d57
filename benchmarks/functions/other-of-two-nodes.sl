; A sketch over a declared sort, whose elements no answer can name.
; expect: solved
(set-logic ALL)
(declare-sort Node 0)
(synth-fun peer ((me Node) (left Node) (right Node)) Node)
(declare-var me Node)
(declare-var left Node)
(declare-var right Node)
(constraint (=> (= me left) (= (peer me left right) right)))
(constraint (=> (= me right) (= (peer me left right) left)))
(check-synth)
