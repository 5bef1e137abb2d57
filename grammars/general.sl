; Flat search for an unknown that has no grammar: every operator of the theories.
(grammar
  ((B Bool) (I Int) (C Int) (W Word))
  ((B Bool ((Variable Bool) (Seed Bool) (Read Bool) true false
            (<= I I) (= I I) (= W W) (bvult W W) (bvslt W W) (not B) (and B B) (or B B) (= B B)))
   (I Int ((Variable Int) (Constant Int) (Seed Int) (Read Int)
           (+ I I) (- I I) (ite B I I) (* I I) (div I C) (mod I C) (abs I)))
   (C Int (2 (Constant Int)))
   (W Word ((Variable Word) (Constant Word) (Seed Word) (Read Word)
            (bvnot W) (bvneg W) (bvadd W W) (bvsub W W) (bvand W W) (bvor W W) (bvxor W W) (ite B W W)
            (bvmul W W) (bvshl W W) (bvlshr W W) (bvashr W W) (bvudiv W W) (bvurem W W)))))
