; The third of several fields, by nested searches.
; expect: solved
(set-logic SLIA)
(synth-fun f ((s String)) String
  ((S String) (I Int) (B Bool))
  ((S String (s "" ";" (str.++ S S) (str.substr S I I) (str.replace S S S) (str.at S I) (str.from_int I)))
   (I Int (0 1 (+ I I) (- I I) (str.len S) (str.to_int S) (str.indexof S S I)))
   (B Bool ((= I I) (str.contains S S) (str.prefixof S S) (str.suffixof S S)))))
(constraint (= (f "a;bb;ccc;d") "ccc"))
(constraint (= (f "north;7;oak;x;y") "oak"))
(constraint (= (f "k;long one;q;end") "q"))
(constraint (= (f "10;200;3000;4") "3000"))
(constraint (= (f "tin;zinc;copper;iron") "copper"))
(check-synth)
