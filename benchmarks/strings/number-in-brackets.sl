; The result is an integer, read from a cut.
; expect: solved
(set-logic SLIA)
(synth-fun f ((s String)) Int
  ((I Int) (S String) (B Bool))
  ((I Int (0 1 (+ I I) (- I I) (str.len S) (str.to_int S) (str.indexof S S I)))
   (S String (s "" "[" "]" (str.++ S S) (str.substr S I I) (str.replace S S S) (str.at S I) (str.from_int I) (ite B S S)))
   (B Bool ((= I I) (str.contains S S) (str.prefixof S S) (str.suffixof S S)))))
(constraint (= (f "row[12] ok") 12))
(constraint (= (f "v[7]") 7))
(constraint (= (f "buffer[4096] full") 4096))
(constraint (= (f "cell[305]!") 305))
(check-synth)
