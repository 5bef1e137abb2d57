; Two cuts and a separator, joined in another order.
; expect: solved
(set-logic SLIA)
(synth-fun f ((s String)) String
  ((S String) (I Int) (B Bool))
  ((S String (s "" "=" " <- " (str.++ S S) (str.substr S I I) (str.replace S S S) (str.at S I) (str.from_int I)))
   (I Int (0 1 (+ I I) (- I I) (str.len S) (str.to_int S) (str.indexof S S I)))
   (B Bool ((= I I) (str.contains S S) (str.prefixof S S) (str.suffixof S S)))))
(constraint (= (f "depth=12") "12 <- depth"))
(constraint (= (f "mode=strict") "strict <- mode"))
(constraint (= (f "n=4096") "4096 <- n"))
(constraint (= (f "colour=off") "off <- colour"))
(constraint (= (f "retries=3") "3 <- retries"))
(check-synth)
