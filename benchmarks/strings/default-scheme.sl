; A test chooses between two programs.
; expect: solved
(set-logic SLIA)
(synth-fun f ((s String)) String
  ((S String) (I Int) (B Bool))
  ((S String (s "" "://" "file://" (str.++ S S) (str.substr S I I) (str.replace S S S) (str.at S I) (str.from_int I) (ite B S S)))
   (I Int (0 1 (+ I I) (- I I) (str.len S) (str.to_int S) (str.indexof S S I)))
   (B Bool ((= I I) (str.contains S S) (str.prefixof S S) (str.suffixof S S)))))
(constraint (= (f "ftp://a/b") "ftp://a/b"))
(constraint (= (f "notes.txt") "file://notes.txt"))
(constraint (= (f "git://tree") "git://tree"))
(constraint (= (f "/tmp/x") "file:///tmp/x"))
(constraint (= (f "ssh://box") "ssh://box"))
(constraint (= (f "src/lib.rs") "file://src/lib.rs"))
(constraint (= (f "a://b") "a://b"))
(constraint (= (f "readme") "file://readme"))
(check-synth)
