; A regular expression that separates examples.
; expect: solved
(set-logic ALL)
(synth-fun pattern () RegLan
  ((R RegLan)) ((R RegLan ((re.range "0" "9") (str.to_re "-") (re.++ R R) (re.+ R) (re.opt R)))))
(constraint (str.in_re "-12" pattern))
(constraint (str.in_re "7" pattern))
(constraint (not (str.in_re "-" pattern)))
(constraint (not (str.in_re "--1" pattern)))
(check-synth)
