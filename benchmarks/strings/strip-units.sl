; Several deletions in a row.
; expect: solved
(set-logic SLIA)
(synth-fun f ((s String)) String
  ((S String) (I Int) (B Bool))
  ((S String (s "" "kg" "~" " " "," (str.++ S S) (str.substr S I I) (str.replace S S S) (str.at S I) (str.from_int I) (ite B S S)))
   (I Int (0 1 (+ I I) (- I I) (str.len S) (str.to_int S) (str.indexof S S I)))
   (B Bool ((= I I) (str.contains S S) (str.prefixof S S) (str.suffixof S S)))))
(constraint (= (f "~1,200 kg") "1200"))
(constraint (= (f "35kg") "35"))
(constraint (= (f "~7") "7"))
(constraint (= (f "4,050") "4050"))
(constraint (= (f "~ 90kg") "90"))
(constraint (= (f "18 kg") "18"))
(check-synth)
