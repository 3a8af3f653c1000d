C     Prints the edition of the loess that it is linked with. Build it
C     with the old objects; docs/migration.md has the steps.
C
C     The editions treat the ties in these data differently, and the
C     last has one more neighbour.
      PROGRAM WHICH
      INTEGER N, NVMAX, LIV, LV
      PARAMETER (N = 60, NVMAX = 200, LIV = 5000, LV = 5000)
      INTEGER IV(LIV), I, LEVEL
      DOUBLE PRECISION V(LV), X(N), Y(N), W(N), DIAG(N), FIT(N)
      DOUBLE PRECISION SPAN, RSS, SUMS(3)
      CHARACTER*4 NAMES(3)
      DATA NAMES /'1992', '2006', 'r'/
      DATA SUMS /2102.538139D0, 2102.854381D0, 2322.628328D0/
C
      DO 10 I = 1, N
         LEVEL = MOD(I*I, 17)
         X(I) = LEVEL
         Y(I) = MOD(7*I, 11) + 4*MOD(LEVEL*LEVEL, 7)
         W(I) = 1
   10 CONTINUE
      SPAN = 0.4999999D0
      CALL LOWESD(106, IV, LIV, LV, V, 1, N, SPAN, 1, NVMAX, .FALSE.)
      V(2) = SPAN*0.2D0
      CALL LOWESB(X, Y, W, DIAG, .FALSE., IV, LIV, LV, V)
      CALL LOWESE(IV, LIV, LV, V, N, X, FIT)
      RSS = 0
      DO 20 I = 1, N
         RSS = RSS + (Y(I) - FIT(I))**2
   20 CONTINUE
C
      DO 30 I = 1, 3
         IF (ABS(RSS - SUMS(I)) .LT. 1D-4) THEN
            WRITE (*, '(2A)') 'edition ', NAMES(I)
            STOP
         END IF
   30 CONTINUE
      WRITE (*, '(A, F13.6, A)') 'no known edition, as the sum is',
     &   RSS, ': this copy was modified'
      STOP 1
      END
