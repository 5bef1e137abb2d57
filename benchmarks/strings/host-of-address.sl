; A cut between two separators, whose positions are found by inverting str.indexof.
; expect: solved
(set-logic SLIA)
(synth-fun f ((s String)) String
  ((S String) (I Int) (B Bool))
  ((S String (s "" "@" ":" (str.++ S S) (str.substr S I I) (str.replace S S S) (str.at S I) (str.from_int I) (ite B S S)))
   (I Int (0 1 (+ I I) (- I I) (str.len S) (str.to_int S) (str.indexof S S I)))
   (B Bool ((= I I) (str.contains S S) (str.prefixof S S) (str.suffixof S S)))))
(constraint (= (f "ada@alpha:22") "alpha"))
(constraint (= (f "root@db7:5432") "db7"))
(constraint (= (f "x@gateway-north:80") "gateway-north"))
(constraint (= (f "backup@nas:8080") "nas"))
(constraint (= (f "ops@mirror2:443") "mirror2"))
(check-synth)
