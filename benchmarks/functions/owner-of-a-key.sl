; A sketch that reads a table indexed by one declared sort and holding another.
; expect: solved
(set-logic ALL)
(declare-sort Key 0)
(declare-sort Node 0)
(synth-fun route ((owner (Array Key Node)) (up (Array Node Bool)) (key Key) (spare Node)) Node)
(declare-var owner (Array Key Node))
(declare-var up (Array Node Bool))
(declare-var key Key)
(declare-var spare Node)
(assume (select up spare))
(constraint (select up (route owner up key spare)))
(constraint (=> (select up (select owner key)) (= (route owner up key spare) (select owner key))))
(check-synth)
