; The first try, and the pieces that case splits are built from.
; `Word` stands for each bit-vector sort of the problem. docs/grammars.md explains the families.
(grammar
  ((B Bool) (I Int) (W Word))
  ((B Bool ((Variable Bool) (Seed Bool) (Read Bool) true false
            (<= I I) (= I I) (= W W) (bvult W W) (not B) (and B B) (or B B)))
   (I Int ((Variable Int) (Constant Int) (Seed Int) (Read Int) (+ I I) (- I I)))
   (W Word ((Variable Word) (Constant Word) (Seed Word) (Read Word)
            (bvnot W) (bvadd W W) (bvsub W W) (bvand W W) (bvor W W) (bvxor W W)))))
